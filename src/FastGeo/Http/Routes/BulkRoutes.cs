using FastGeo.Access;
using FastGeo.Lookup;
using FastGeo.Lookup.Bulk;
using Microsoft.AspNetCore.Http;

namespace FastGeo.Http.Routes;

/// <summary>Many addresses in one request. Most clients send all before they read, so the body is taken in first and the answer streams.</summary>
internal sealed class BulkRoutes(DatabaseCatalog catalog, Gate gate, TimeProvider clock)
{
    // A body this small costs about what a connection's own buffers do, so it needs no slot.
    private const int SmallBody = 32 * 1024;

    private static readonly Problem TooManyBytes = Errors.TooLarge(
        $"The body is over the limit of {Limits.BulkBytes >> 20} MB. Send it in parts."
    );
    private static readonly Problem TooManyAddresses = Errors.TooLarge(
        $"The list is over the limit of {Limits.BulkAddresses:N0} addresses. Send it in parts."
    );

    private readonly LongRequestSlots _slots = new();

    public IEnumerable<Route> All =>
        [new(Verb.Post, "/v1/lookup", Audience.With(Scopes.Lookup), Cost.PerAddress) { Slow = Begin }];

    private static bool WantsCsv(HttpRequest request) =>
        request
            .GetTypedHeaders()
            .Accept.Where(type => type.Quality != 0)
            .OrderByDescending(type => type.Quality ?? 1)
            .Select(type => type.MediaType.Value?.ToLowerInvariant())
            .FirstOrDefault(type => type is "text/csv" or "application/json" or "application/x-ndjson") == "text/csv";

    // A pass of its own, because a list is refused whole, for its size, its form or its quota, before any answer is sent.
    private static Problem? Count(RequestBody body, out int count)
    {
        count = 0;
        if (body.Bytes.IsEmpty)
            return Errors.AddressMissing;
        try
        {
            for (var list = new AddressList(body.Open()); count <= Limits.BulkAddresses && list.TryNext(out _); )
                count++;
            return count > Limits.BulkAddresses ? TooManyAddresses : null;
        }
        catch (FailureException fault)
        {
            return Errors.Body(fault.Message);
        }
    }

    private Func<HttpContext, Task>? Begin(in Request request, Reply reply)
    {
        if (!Parameters.TryGetFields(request, reply, out var fields))
            return null;

        // One set answers the whole list, even if a reload comes in between.
        var databases = catalog.Current;
        var language = Parameters.LanguageOf(request, databases, reply);
        return context =>
            context.Request.ContentLength is <= SmallBody or > Limits.BulkBytes
                ? AnswerAsync(context)
                : _slots.RunAsync(context, reply, () => AnswerAsync(context));

        async Task AnswerAsync(HttpContext context)
        {
            using var body = new RequestBody();
            var count = 0;
            if (
                (await body.TryReadAsync(context.Request, Limits.BulkBytes) ? Count(body, out count) : TooManyBytes) is
                { } problem
            )
            {
                reply.Fail(problem);
                return;
            }

            if (!gate.Charge(count, clock.GetUtcNow(), reply))
                return;

            var list = new AddressList(body.Open());
            var format =
                WantsCsv(context.Request) ? AnswerFormat.Csv
                : list.IsJsonArray ? AnswerFormat.JsonArray
                : AnswerFormat.JsonLines;
            reply.Answer(
                200,
                format switch
                {
                    AnswerFormat.Csv => "Content-Type: text/csv; charset=utf-8\r\n"u8,
                    AnswerFormat.JsonArray => Reply.Json,
                    _ => Reply.JsonLines,
                }
            );
            var answers = new AnswerWriter(databases, language, fields, format, reply.Workspace, reply.Body);
            while (list.TryNext(out var entry))
            {
                answers.Add(entry);
                if (reply.Body.Length >= LongRequestSlots.PartBytes)
                    await KestrelLane.SendPartAsync(context, reply);
            }

            answers.Finish();
        }
    }
}
