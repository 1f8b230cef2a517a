using System.Text;
using FastGeo.Access;
using FastGeo.Lookup;
using FastGeo.Text;

namespace FastGeo.Http.Routes;

/// <summary>The summary of one address: as JSON, as one field of plain text, or as headers.</summary>
internal sealed class LookupRoutes(DatabaseCatalog catalog, Parameters parameters)
{
    private static readonly byte[][] HeaderNames =
    [
        .. Enum.GetValues<SummaryField>()
            .Select(field =>
                Encoding.ASCII.GetBytes(
                    $"X-Geo-{string.Join('-', FieldList.NameOf(field).Split('_').Select(word => char.ToUpperInvariant(word[0]) + word[1..]))}: "
                )
            ),
    ];

    public IEnumerable<Route> All =>
        [
            new(Verb.Get, "/v1/lookup", Audience.With(Scopes.Lookup), Cost.One)
            {
                Quick = (in request, reply) => Whole(request.Query.Ip, request, reply),
            },
            new(Verb.Get, "/v1/lookup/{ip}/{field}", Audience.With(Scopes.Lookup), Cost.One) { Quick = OneField },
            new(Verb.Get, "/v1/lookup/{ip}", Audience.With(Scopes.Lookup), Cost.One)
            {
                Quick = (in request, reply) => Whole(request.First, request, reply),
            },
            new(Verb.Get, "/v1/headers", Audience.With(Scopes.Lookup), Cost.One) { Quick = Headers },
        ];

    private bool TrySummarize(ReadOnlySpan<byte> text, in Request request, Reply reply, out Summary summary)
    {
        summary = default;
        if (!parameters.TryGetAddress(text, request, reply, out var address))
            return false;
        var databases = catalog.Current;
        databases.Summarize(address, Parameters.LanguageOf(request, databases, reply), reply.Workspace, out summary);
        return true;
    }

    private void Whole(ReadOnlySpan<byte> text, in Request request, Reply reply)
    {
        if (
            !TrySummarize(text, request, reply, out var summary)
            || !Parameters.TryGetFields(request, reply, out var fields)
        )
        {
            return;
        }

        if (!summary.Found)
        {
            reply.Fail(Problem.Absent(summary.Address));
            return;
        }

        summary.WriteJson(fields, reply.Body);
        reply.Answer(200, Reply.Json);
    }

    private void OneField(in Request request, Reply reply)
    {
        // What looks like a field may be a closing slash, or the length of a CIDR range.
        if (!request.Second.ContainsAnyExceptInRange((byte)'0', (byte)'9'))
        {
            Whole(
                request.Second.IsEmpty ? request.First : [.. request.First, (byte)'/', .. request.Second],
                request,
                reply
            );
            return;
        }

        if (!TrySummarize(request.First, request, reply, out var summary))
            return;
        if (!FieldList.TryParseField(request.Second, out var field))
        {
            reply.Fail(Errors.Parameter(FieldList.Unknown));
        }
        else if (!summary.Found && field != SummaryField.Ip)
        {
            reply.Fail(Problem.Absent(summary.Address));
        }
        else if (summary[field] is { IsEmpty: false } value)
        {
            reply.Body.Append(Escaping.Unquote(value, reply.Workspace.Value)).Append('\n');
            reply.Answer(200, Reply.PlainText);
        }
        else
        {
            reply.Fail(Errors.NotFound("The address has no value for this field."));
        }
    }

    private void Headers(in Request request, Reply reply)
    {
        // A proxy turns any error here into a 500 for its visitor, so a caller who cannot be placed is just unknown.
        if (request.Query.Ip.IsEmpty && !parameters.KnowsCaller(request))
        {
            reply.Answer(204, Reply.NoStore);
            return;
        }

        if (
            !TrySummarize(request.Query.Ip.IsEmpty ? "me"u8 : request.Query.Ip, request, reply, out var summary)
            || !Parameters.TryGetFields(request, reply, out var fields)
        )
        {
            return;
        }

        for (var i = 0; summary.Found && i < fields.Count; i++)
        {
            if (summary[fields[i]] is { IsEmpty: false } value)
            {
                reply
                    .Headers.Append(HeaderNames[(int)fields[i]])
                    .AppendHeaderValue(Escaping.Unquote(value, reply.Workspace.Value))
                    .Append("\r\n"u8);
            }
        }

        reply.Answer(204);
    }
}
