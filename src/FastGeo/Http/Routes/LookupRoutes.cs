using FastGeo.Access;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Http.Dispatch;
using FastGeo.Http.Messages;
using FastGeo.Summaries;

namespace FastGeo.Http.Routes;

/// <summary>The summary of one address: as JSON, as one field of plain text, or as headers.</summary>
internal sealed class LookupRoutes(GeoEngine engine, Parameters parameters)
{
    private static readonly Problem NoValue = Errors.NotFound("The address has no value for this field.");

    public IEnumerable<Route> All =>
        [
            new(Verb.Get, "/v1/lookup", Audience.Readers, Cost.One) { Quick = AddressInQuery },
            // This route must come before the next, whose {ip} would match the whole rest of the path.
            new(Verb.Get, "/v1/lookup/{ip}/{field}", Audience.Readers, Cost.One) { Quick = OneField },
            new(Verb.Get, "/v1/lookup/{ip}", Audience.Readers, Cost.One) { Quick = AddressInPath },
            new(Verb.Get, "/v1/headers", Audience.Readers, Cost.One) { Quick = Headers },
        ];

    private void AddressInQuery(in Request request, Exchange exchange) =>
        AnswerAsJson(request.Query.Ip, request, exchange);

    private void AddressInPath(in Request request, Exchange exchange) =>
        AnswerAsJson(request.Path.Ip, request, exchange);

    private void AnswerAsJson(ReadOnlySpan<byte> address, in Request request, Exchange exchange)
    {
        if (!TrySummarize(address, request, exchange, out var summary))
            return;
        if (!Parameters.TryGetFields(request, exchange, out var fields))
            return;
        if (!summary.Found)
        {
            exchange.Fail(Problem.NoRecord(summary.Address));
            return;
        }

        summary.WriteJson(fields, exchange.Reply.Body);
        exchange.Reply.Answer(200, HeaderLines.Json);
    }

    private bool TrySummarize(ReadOnlySpan<byte> text, in Request request, Exchange exchange, out Summary summary)
    {
        summary = default;
        if (!parameters.TryGetAddress(text, request, exchange, out var address))
            return false;

        var databases = engine.Current.Databases;
        var language = Parameters.LanguageOf(request, databases, exchange.Reply);
        databases.Summarize(address, language, exchange.Workspace, out summary);
        return true;
    }

    private void OneField(in Request request, Exchange exchange)
    {
        // The {field} segment may not be a field: it can be empty (a trailing slash), a CIDR prefix length, or the rest
        // of a URL. In those cases, treat the whole text as the address.
        var address = request.Path.Ip;
        var name = request.Path.Field;
        var isUrl = address is [.., (byte)':'] && name is [(byte)'/', ..];
        if (isUrl || !name.ContainsAnyExceptInRange((byte)'0', (byte)'9'))
        {
            ReadOnlySpan<byte> whole = name.IsEmpty ? address : [.. address, (byte)'/', .. name];
            AnswerAsJson(whole, request, exchange);
            return;
        }

        if (!TrySummarize(address, request, exchange, out var summary))
            return;
        if (SummaryFields.Find(name) is not { } field)
        {
            exchange.Fail(Errors.Parameter(FieldList.Unknown));
        }
        else if (!summary.Found && field != SummaryFields.Ip)
        {
            exchange.Fail(Problem.NoRecord(summary.Address));
        }
        else if (summary[field].IsEmpty)
        {
            exchange.Fail(NoValue);
        }
        else
        {
            var text = Escaping.Unquote(summary[field], exchange.Workspace.Scratch);
            exchange.Reply.Body.Append(text).Append('\n');
            exchange.Reply.Answer(200, HeaderLines.PlainText);
        }
    }

    private void Headers(in Request request, Exchange exchange)
    {
        // A proxy turns any error here into a 500 for its visitor. So if the caller's address is unknown, respond with
        // no geo headers instead of an error.
        var reply = exchange.Reply;
        var isAboutCaller = request.Query.Ip.IsEmpty;
        if (isAboutCaller && parameters.CallerOf(request) is null)
        {
            reply.Answer(204, HeaderLines.NoStore);
            return;
        }

        var address = isAboutCaller ? "me"u8 : request.Query.Ip;
        if (!TrySummarize(address, request, exchange, out var summary))
            return;
        if (!Parameters.TryGetFields(request, exchange, out var fields))
            return;

        GeoHeaders.Write(summary, fields, exchange.Workspace.Scratch, reply.Headers);
        reply.Answer(204);
    }
}
