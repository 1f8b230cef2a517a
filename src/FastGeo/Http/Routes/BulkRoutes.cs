using System.Text;
using FastGeo.Access;
using FastGeo.Bulk;
using FastGeo.Databases;
using FastGeo.Fields;
using FastGeo.Http.Dispatch;
using FastGeo.Http.Lanes;
using FastGeo.Http.Memory;
using FastGeo.Http.Messages;
using FastGeo.Parsing;
using FastGeo.Summaries;
using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;

namespace FastGeo.Http.Routes;

/// <summary>
/// Looks up many addresses in one request. Most clients send their whole body before they read, so the body is read in
/// full first. The response to a small body is sent in one piece, and any other is streamed.
/// </summary>
internal sealed class BulkRoutes(GeoEngine engine, Gatekeeper gatekeeper, ClientBudget clients, TimeProvider clock)
{
    // A body up to this size takes about a millisecond, so it runs in the thread pool. Larger ones go to Workers.
    private const int LongBodyBytes = 32 * 1024;

    private static readonly Problem TooManyAddresses = Errors.TooLarge(
        $"The list is over the limit of {Limits.BulkAddresses:N0} addresses. Send it in parts."
    );

    private readonly UploadBudget _uploads = UploadBudget.Within(clients, clock);

    public IEnumerable<Route> All =>
        [
            new(Verb.Post, "/v1/lookup", Audience.Readers, Cost.PerAddress)
            {
                Quick = AnswerBufferedBody,
                Slow = AnswerStreamedBody,
            },
        ];

    private Problem TooManyBytes =>
        Errors.TooLarge($"The body is over the limit of {_uploads.MaxBodyBytes >> 20} MB. Send it in parts.");

    private static bool WantsCsv(ReadOnlySpan<byte> accept)
    {
        // A header without a "v" cannot name text/csv. This check skips the parsing for most clients.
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

    // Counts the addresses in a separate pass, because a list that is too long, malformed or over quota must be
    // rejected before any of the response is sent. Returns null after writing an error.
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
        catch (FailureException error)
        {
            exchange.Fail(Errors.Body(error.Message));
        }

        return null;
    }

    private static AnswerWriter BeginAnswer(BulkOptions options, AddressList list, Exchange exchange)
    {
        var jsonFormat = list.IsJsonArray ? AnswerFormat.JsonArray : AnswerFormat.JsonLines;
        var format = options.WantsCsv ? AnswerFormat.Csv : jsonFormat;
        var contentType = format switch
        {
            AnswerFormat.Csv => HeaderLines.Csv,
            AnswerFormat.JsonArray => HeaderLines.Json,
            _ => HeaderLines.JsonLines,
        };
        exchange.Reply.Answer(200, contentType);
        return new(
            options.Databases,
            options.Language,
            options.Fields,
            format,
            exchange.Workspace,
            exchange.Entries,
            exchange.Reply.Body
        );
    }

    // Writes the next part of the response, and returns whether more of the list may remain.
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

    private BulkOptions? OptionsOf(in Request request, Exchange exchange)
    {
        if (!Parameters.TryGetFields(request, exchange, out var fields))
            return null;

        // Use the same databases for the whole list, even if a reload happens meanwhile.
        var databases = engine.Current.Databases;
        var language = Parameters.LanguageOf(request, databases, exchange.Reply);
        return new(databases, language, fields, WantsCsv(request.Accept));
    }

    private void AnswerBufferedBody(in Request request, Exchange exchange)
    {
        if (OptionsOf(request, exchange) is { } options)
            AnswerWhole(options, request.Body, exchange);
    }

    private Func<HttpContext, Task>? AnswerStreamedBody(in Request request, Exchange exchange)
    {
        if (OptionsOf(request, exchange) is not { } options)
            return null;
        return async context =>
        {
            try
            {
                await ReadAndAnswerAsync(options, context, exchange);
            }
            catch (UploadRefusedException error)
            {
                exchange.FailAsBusy(error.Message);
            }
        };
    }

    private async Task ReadAndAnswerAsync(BulkOptions options, HttpContext context, Exchange exchange)
    {
        using var body = new RequestBody(exchange.Charge, _uploads);
        var fits = await body.TryReadAsync(context.Request, _uploads.MaxBodyBytes);
        if (!fits)
            exchange.Fail(TooManyBytes);
        else if (body.Bytes.Length <= Limits.QuickBodyBytes)
            AnswerWhole(options, body.Bytes.FirstSpan, exchange);
        else
            await AnswerInPartsAsync(options, body, context, exchange);
    }

    private void AnswerWhole(BulkOptions options, ReadOnlySpan<byte> body, Exchange exchange)
    {
        if (body.IsEmpty)
        {
            exchange.Fail(Errors.AddressMissing);
            return;
        }

        var text = TextFile.AppendAsUtf8(body, exchange.Scratch);
        var count = Count(new AddressList(text), exchange);
        if (!TryCharge(count, exchange))
            return;

        var list = new AddressList(text);
        var answers = BeginAnswer(options, list, exchange);
        WritePart(list, answers, exchange, partBytes: int.MaxValue);
    }

    private async Task AnswerInPartsAsync(BulkOptions options, RequestBody body, HttpContext context, Exchange exchange)
    {
        exchange.Charge.Add(AddressList.BufferBytes);
        var count = await RunStepAsync(() => Count(new AddressList(body.Open()), exchange));
        if (!TryCharge(count, exchange))
            return;

        var list = new AddressList(body.Open());
        var answers = BeginAnswer(options, list, exchange);
        await KestrelResponse.StreamAsync(context, exchange, WritePartAsync);

        Task<bool> WritePartAsync() =>
            RunStepAsync(() => WritePart(list, answers, exchange, KestrelResponse.PartBytes));

        Task<T> RunStepAsync<T>(Func<T> step) =>
            body.Bytes.Length > LongBodyBytes ? Workers.RunAsync(step, context.RequestAborted) : Task.Run(step);
    }

    // Charges the addresses to the token's quota. A null count means that the list has already been rejected.
    private bool TryCharge(int? count, Exchange exchange)
    {
        if (count is null)
            return false;
        var admission = gatekeeper.Charge(exchange.Token, count.Value, clock.GetUtcNow());
        Admissions.Apply(admission, exchange);
        return admission.IsAdmitted;
    }

    /// <summary>The response options from the request's query and headers, and the databases to use.</summary>
    private readonly record struct BulkOptions(
        DatabaseSet Databases,
        Language Language,
        FieldList Fields,
        bool WantsCsv
    );
}
