using System.Text;
using FastGeo.Access;
using FastGeo.Http.Dispatch;
using FastGeo.Http.Lanes;
using FastGeo.Http.Memory;
using FastGeo.Http.Messages;
using FastGeo.Lookup;
using FastGeo.Lookup.Bulk;
using FastGeo.Lookup.Databases;
using FastGeo.Lookup.Fields;
using FastGeo.Reloading;
using FastGeo.Scheduling;
using FastGeo.Text;
using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;

namespace FastGeo.Http.Routes;

/// <summary>
/// Many addresses in one request. Most clients send all before they read, so the body is taken in first. The answer to
/// a small body is sent whole, and any other streams.
/// </summary>
internal sealed class BulkRoutes(Reloader data, Gatekeeper gatekeeper, ClientBudget clients, TimeProvider clock)
{
    // Up to this size a body takes a millisecond to answer.
    private const int LongBodyBytes = 32 * 1024;

    private static readonly Problem TooManyAddresses = Errors.TooLarge(
        $"The list is over the limit of {Limits.BulkAddresses:N0} addresses. Send it in parts."
    );

    private readonly UploadRoom _room = UploadRoom.Within(clients, clock);

    public IEnumerable<Route> All =>
        [
            new(Verb.Post, "/v1/lookup", Audience.Readers, Cost.PerAddress)
            {
                Quick = AnswerBodyAtHand,
                Slow = AnswerBodyToCome,
            },
        ];

    private Problem TooManyBytes =>
        Errors.TooLarge($"The body is over the limit of {_room.MaxBodyBytes >> 20} MB. Send it in parts.");

    private static bool WantsCsv(ReadOnlySpan<byte> accept)
    {
        // Without a "v" it cannot name CSV. That spares most clients the parsing.
        if (!accept.ContainsAny("vV"u8))
            return false;
        if (!MediaTypeHeaderValue.TryParseList([Encoding.Latin1.GetString(accept)], out var types))
            return false;

        var preferred = types
            .Where(type => type.Quality != 0)
            .OrderByDescending(type => type.Quality ?? 1)
            .Select(type => type.MediaType.Value?.ToLowerInvariant())
            .FirstOrDefault(type => type is "text/csv" or "application/json" or "application/x-ndjson");
        return preferred == "text/csv";
    }

    // A pass of its own, because a list is refused whole, for its size, its form or its quota, before any answer is
    // sent.
    private static int? Count(AddressList list, Exchange exchange)
    {
        try
        {
            var count = 0;
            while (count <= Limits.BulkAddresses && list.TryNext(out _))
                count++;
            if (count <= Limits.BulkAddresses)
                return count;
            exchange.Fail(TooManyAddresses);
        }
        catch (FailureException fault)
        {
            exchange.Fail(Errors.Body(fault.Message));
        }

        return null;
    }

    private static AnswerWriter BeginAnswer(Wishes wishes, AddressList list, Exchange exchange)
    {
        var jsonFormat = list.IsJsonArray ? AnswerFormat.JsonArray : AnswerFormat.JsonLines;
        var format = wishes.WantsCsv ? AnswerFormat.Csv : jsonFormat;
        var contentType = format switch
        {
            AnswerFormat.Csv => HeaderLines.Csv,
            AnswerFormat.JsonArray => HeaderLines.Json,
            _ => HeaderLines.JsonLines,
        };
        exchange.Reply.Answer(200, contentType);
        return new(wishes.Databases, wishes.Language, wishes.Fields, format, exchange.Workspace, exchange.Reply.Body);
    }

    // Returns whether more of the list is left.
    private static bool WritePart(AddressList list, AnswerWriter answers, Exchange exchange, int partBytes)
    {
        while (list.TryNext(out var entry))
        {
            answers.Add(entry);
            if (exchange.Reply.Body.Length >= partBytes)
                return true;
        }

        answers.Finish();
        return false;
    }

    private Wishes? WishesOf(in Request request, Exchange exchange)
    {
        if (!Parameters.TryGetFields(request, exchange, out var fields))
            return null;

        // One set answers the whole list, even if a reload comes in between.
        var databases = data.Current.Databases;
        var language = Parameters.LanguageOf(request, databases, exchange.Reply);
        return new(databases, language, fields, WantsCsv(request.Accept));
    }

    private void AnswerBodyAtHand(in Request request, Exchange exchange)
    {
        if (WishesOf(request, exchange) is { } wishes)
            AnswerWhole(wishes, request.Body, exchange);
    }

    private Func<HttpContext, Task>? AnswerBodyToCome(in Request request, Exchange exchange)
    {
        if (WishesOf(request, exchange) is not { } wishes)
            return null;
        return async context =>
        {
            try
            {
                await ReadAndAnswerAsync(wishes, context, exchange);
            }
            catch (NoRoomException fault)
            {
                exchange.FailAsBusy(fault.Message);
            }
        };
    }

    private async Task ReadAndAnswerAsync(Wishes wishes, HttpContext context, Exchange exchange)
    {
        using var body = new RequestBody(exchange.Charge, _room);
        var fits = await body.TryReadAsync(context.Request, _room.MaxBodyBytes);
        if (!fits)
            exchange.Fail(TooManyBytes);
        else if (body.Bytes.Length <= Limits.QuickBodyBytes)
            AnswerWhole(wishes, body.Bytes.FirstSpan, exchange);
        else
            await AnswerInPartsAsync(wishes, body, context, exchange);
    }

    private void AnswerWhole(Wishes wishes, ReadOnlySpan<byte> body, Exchange exchange)
    {
        if (body.IsEmpty)
        {
            exchange.Fail(Errors.AddressMissing);
            return;
        }

        var text = SavedText.AppendAsUtf8(body, exchange.Scratch);
        var count = Count(new AddressList(text), exchange);
        if (!TryCharge(count, exchange))
            return;

        var list = new AddressList(text);
        var answers = BeginAnswer(wishes, list, exchange);
        WritePart(list, answers, exchange, partBytes: int.MaxValue);
    }

    private async Task AnswerInPartsAsync(Wishes wishes, RequestBody body, HttpContext context, Exchange exchange)
    {
        exchange.Charge.Add(AddressList.BufferBytes);
        var count = await RunStepAsync(() => Count(new AddressList(body.Open()), exchange));
        if (!TryCharge(count, exchange))
            return;

        var list = new AddressList(body.Open());
        var answers = BeginAnswer(wishes, list, exchange);
        await KestrelResponse.StreamAsync(context, exchange, WritePartAsync);

        Task<bool> WritePartAsync() =>
            RunStepAsync(() => WritePart(list, answers, exchange, KestrelResponse.PartBytes));

        Task<T> RunStepAsync<T>(Func<T> step) =>
            body.Bytes.Length > LongBodyBytes ? Workers.RunAsync(step, context.RequestAborted) : Task.Run(step);
    }

    // With no count, the list has already been refused.
    private bool TryCharge(int? count, Exchange exchange)
    {
        if (count is null)
            return false;
        var admission = gatekeeper.Charge(exchange.Token, count.Value, clock.GetUtcNow());
        Admissions.Apply(admission, exchange);
        return admission.IsAdmitted;
    }

    /// <summary>What the request's head asks of the answer.</summary>
    private readonly record struct Wishes(DatabaseSet Databases, Language Language, FieldList Fields, bool WantsCsv);
}
