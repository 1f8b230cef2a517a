using System.Text;
using FastGeo.Access;
using FastGeo.Http.Lanes;
using FastGeo.Lookup;
using FastGeo.Lookup.Bulk;
using FastGeo.Scheduling;
using FastGeo.Text;
using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;

namespace FastGeo.Http.Routes;

/// <summary>
/// Many addresses in one request. Most clients send all before they read, so the body is taken in first. The answer to
/// a small body is sent whole, and any other streams.
/// </summary>
internal sealed class BulkRoutes(DatabaseCatalog catalog, Gate gate, TimeProvider clock)
{
    // Up to this size a body costs about what a connection's own buffers do, and a millisecond to answer.
    private const int LongBodyBytes = 32 * 1024;

    private static readonly Problem TooManyBytes = Errors.TooLarge(
        $"The body is over the limit of {Limits.BulkBytes >> 20} MB. Send it in parts."
    );
    private static readonly Problem TooManyAddresses = Errors.TooLarge(
        $"The list is over the limit of {Limits.BulkAddresses:N0} addresses. Send it in parts."
    );

    private readonly LongRequestSlots _slots = new();

    public IEnumerable<Route> All =>
        [
            new(Verb.Post, "/v1/lookup", Audience.With(Scopes.Lookup), Cost.PerAddress)
            {
                Quick = AnswerBodyAtHand,
                Slow = AnswerBodyToCome,
            },
        ];

    private static bool WantsCsv(ReadOnlySpan<byte> accept)
    {
        // Most clients accept anything, and are spared the parsing.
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

    // A pass of its own, because a list is refused whole, for its size, its form or its quota, before any answer is sent.
    private static int? Count(AddressList list, Reply reply)
    {
        try
        {
            var count = 0;
            while (count <= Limits.BulkAddresses && list.TryNext(out _))
                count++;
            if (count <= Limits.BulkAddresses)
                return count;
            reply.Fail(TooManyAddresses);
        }
        catch (FailureException fault)
        {
            reply.Fail(Errors.Body(fault.Message));
        }

        return null;
    }

    private static AnswerWriter BeginAnswer(Wishes wishes, AddressList list, Reply reply)
    {
        var jsonFormat = list.IsJsonArray ? AnswerFormat.JsonArray : AnswerFormat.JsonLines;
        var format = wishes.WantsCsv ? AnswerFormat.Csv : jsonFormat;
        var contentType = format switch
        {
            AnswerFormat.Csv => "Content-Type: text/csv; charset=utf-8\r\n"u8,
            AnswerFormat.JsonArray => Reply.Json,
            _ => Reply.JsonLines,
        };
        reply.Answer(200, contentType);
        return new(wishes.Databases, wishes.Language, wishes.Fields, format, reply.Workspace, reply.Body);
    }

    // Returns whether more of the list is left.
    private static bool WritePart(AddressList list, AnswerWriter answers, Reply reply, int partBytes)
    {
        while (list.TryNext(out var entry))
        {
            answers.Add(entry);
            if (reply.Body.Length >= partBytes)
                return true;
        }

        answers.Finish();
        return false;
    }

    private Wishes? WishesOf(in Request request, Reply reply)
    {
        if (!Parameters.TryGetFields(request, reply, out var fields))
            return null;

        // One set answers the whole list, even if a reload comes in between.
        var databases = catalog.Current;
        var language = Parameters.LanguageOf(request, databases, reply);
        return new(databases, language, fields, WantsCsv(request.Accept));
    }

    private void AnswerBodyAtHand(in Request request, Reply reply)
    {
        if (WishesOf(request, reply) is { } wishes)
            AnswerWhole(wishes, request.Body, reply);
    }

    private Func<HttpContext, Task>? AnswerBodyToCome(in Request request, Reply reply)
    {
        if (WishesOf(request, reply) is not { } wishes)
            return null;
        return context =>
            context.Request.ContentLength is <= LongBodyBytes or > Limits.BulkBytes
                ? ReadAndAnswerAsync(wishes, context, reply)
                : _slots.RunAsync(context, reply, () => ReadAndAnswerAsync(wishes, context, reply));
    }

    private async Task ReadAndAnswerAsync(Wishes wishes, HttpContext context, Reply reply)
    {
        using var body = new RequestBody();
        if (!await body.TryReadAsync(context.Request, Limits.BulkBytes))
            reply.Fail(TooManyBytes);
        else if (body.Bytes.Length <= Limits.QuickBodyBytes)
            AnswerWhole(wishes, body.Bytes.FirstSpan, reply);
        else
            await AnswerInPartsAsync(wishes, body, context, reply);
    }

    private void AnswerWhole(Wishes wishes, ReadOnlySpan<byte> body, Reply reply)
    {
        if (body.IsEmpty)
        {
            reply.Fail(Errors.AddressMissing);
            return;
        }

        var text = SavedText.AppendAsUtf8(body, reply.Decoded);
        if (Count(new AddressList(text), reply) is not { } count || !gate.Charge(count, clock.GetUtcNow(), reply))
            return;
        var list = new AddressList(text);
        WritePart(list, BeginAnswer(wishes, list, reply), reply, partBytes: int.MaxValue);
    }

    private async Task AnswerInPartsAsync(Wishes wishes, RequestBody body, HttpContext context, Reply reply)
    {
        var counted = await RunStepAsync(() => Count(new AddressList(body.Open()), reply));
        if (counted is not { } count || !gate.Charge(count, clock.GetUtcNow(), reply))
            return;

        var list = new AddressList(body.Open());
        var answers = BeginAnswer(wishes, list, reply);
        while (await RunStepAsync(() => WritePart(list, answers, reply, KestrelResponse.PartBytes)))
            await KestrelResponse.SendPartAsync(context, reply);

        Task<T> RunStepAsync<T>(Func<T> step) =>
            body.Bytes.Length > LongBodyBytes ? LowPriority.RunAsync(step) : Task.Run(step);
    }

    /// <summary>What the request's head asks of the answer.</summary>
    private readonly record struct Wishes(DatabaseSet Databases, Language Language, FieldList Fields, bool WantsCsv);
}
