using System.Net;
using FastGeo.Access;
using FastGeo.Http.Lanes;
using FastGeo.Lookup;
using FastGeo.Mmdb;
using FastGeo.Scheduling;
using FastGeo.Text;
using Microsoft.AspNetCore.Http;

namespace FastGeo.Http.Routes;

/// <summary>The databases one by one: their metadata, whole records and networks.</summary>
internal sealed class DatabaseRoutes(DatabaseCatalog catalog, Parameters parameters)
{
    private static readonly Problem NoDatabase = Errors.NotFound(
        "No database has this name. /v1/databases lists them."
    );

    private readonly LongRequestSlots _slots = new();

    public IEnumerable<Route> All =>
        [
            new(Verb.Get, "/v1/databases/{name}/records/{ip}", Audience.With(Scopes.Lookup), Cost.One)
            {
                Quick = Record,
            },
            new(Verb.Get, "/v1/databases/{name}/networks", Audience.With(Scopes.Export), Cost.One) { Slow = Networks },
            new(Verb.Get, "/v1/databases", Audience.With(Scopes.Lookup)) { Quick = List },
        ];

    private static async Task ExportAsync(
        Database database,
        IEnumerable<MmdbResult> networks,
        HttpContext context,
        Reply reply
    )
    {
        reply.Answer(200, Reply.JsonLines);
        if (HttpMethods.IsHead(context.Request.Method))
        {
            await KestrelResponse.SendPartAsync(context, reply);
            return;
        }

        using var network = networks.GetEnumerator();
        while (await LowPriority.RunAsync(WritePart))
            await KestrelResponse.SendPartAsync(context, reply);

        // Returns whether more networks may be left.
        bool WritePart()
        {
            while (network.MoveNext())
            {
                database.WriteRecord(
                    network.Current,
                    network.Current.Offset,
                    withIp: false,
                    reply.Workspace,
                    reply.Body
                );
                reply.Body.Append('\n');
                if (reply.Body.Length >= KestrelResponse.PartBytes)
                    return true;
            }

            return false;
        }
    }

    private void List(in Request request, Reply reply)
    {
        reply.Body.Append('[');
        foreach (var database in catalog.Current.All)
            database.WriteMetadata(reply.Workspace, reply.Body.Length > 1 ? reply.Body.Append(',') : reply.Body);
        reply.Body.Append(']');
        reply.Answer(200, Reply.Json);
    }

    private void Record(in Request request, Reply reply)
    {
        if (catalog.Current.Named(request.First) is not { } database)
        {
            reply.Fail(NoDatabase);
            return;
        }

        if (!parameters.TryGetAddress(request.Second, request, reply, out var address))
            return;
        if (database.WriteRecordOf(address, request.Query["path"], reply.Workspace, reply.Body) is { } problem)
            reply.Fail(problem);
        else
            reply.Answer(200, Reply.Json);
    }

    private Func<HttpContext, Task>? Networks(in Request request, Reply reply)
    {
        var database = catalog.Current.Named(request.First);
        var (within, aliases) = (request.Query["within"], request.Query["aliases"]?.ToLowerInvariant());
        IPNetwork prefix = default;
        Problem? problem =
            database is null ? NoDatabase
            : aliases is not (null or "true" or "false" or "1" or "0") ? Errors.Parameter("aliases is true or false.")
            : within is null ? null
            : !Notation.TryParseNetwork(within, out prefix)
                ? Errors.Parameter("within is a CIDR range, such as 81.2.69.0/24.")
            : !database.Covers(new(prefix.BaseAddress)) ? Problem.Family
            : null;
        if (problem is not null)
        {
            reply.Fail(problem.Value);
            return null;
        }

        var networks = database!.Reader.Networks(within is null ? null : prefix, aliases is "true" or "1");
        return context => _slots.RunAsync(context, reply, () => ExportAsync(database, networks, context, reply));
    }
}
