using System.Net;
using FastGeo.Access;
using FastGeo.Addresses;
using FastGeo.Common;
using FastGeo.Databases;
using FastGeo.Http.Dispatch;
using FastGeo.Http.Lanes;
using FastGeo.Http.Messages;
using FastGeo.Mmdb;
using FastGeo.Summaries;
using Microsoft.AspNetCore.Http;

namespace FastGeo.Http.Routes;

/// <summary>Routes for individual databases: their metadata, raw records and networks.</summary>
internal sealed class DatabaseRoutes(GeoEngine engine, Parameters parameters, ExportSlots exports)
{
    private static readonly Problem NoDatabase = Errors.NotFound(
        "No database has this name. /v1/databases lists them."
    );

    public IEnumerable<Route> All =>
        [
            new(Verb.Get, "/v1/databases/{name}/records/{ip}", Audience.Readers, Cost.One) { Quick = Record },
            new(Verb.Get, "/v1/databases/{name}/networks", Audience.Exporters, Cost.One) { Slow = Networks },
            new(Verb.Get, "/v1/databases", Audience.Readers) { Quick = List },
        ];

    // Selects the networks that the query asks for. Returns a problem if the query is invalid.
    private static Problem? SelectNetworks(Database database, in Query query, out IEnumerable<MmdbResult> networks)
    {
        networks = [];
        var aliases = query["aliases"]?.ToLowerInvariant();
        if (aliases is not (null or "true" or "false" or "1" or "0"))
            return Errors.Parameter("aliases is true or false.");

        IPNetwork? within = null;
        if (query["within"] is { } text)
        {
            if (!CidrBlock.TryParse(text, out var prefix))
                return Errors.Parameter("within is a CIDR range, such as 81.2.69.0/24.");
            if (!database.Covers(new(prefix.BaseAddress)))
                return Problem.IPv6NotSupported;
            within = prefix;
        }

        networks = database.Reader.Networks(within, includeAliases: aliases is "true" or "1");
        return null;
    }

    private static async Task ExportAsync(
        Database database,
        IEnumerable<MmdbResult> networks,
        HttpContext context,
        Exchange exchange
    )
    {
        var reply = exchange.Reply;
        reply.Answer(200, HeaderLines.JsonLines);
        if (HttpMethods.IsHead(context.Request.Method))
        {
            await KestrelResponse.SendPartAsync(context, exchange);
            return;
        }

        using var network = networks.GetEnumerator();
        await KestrelResponse.StreamAsync(context, exchange, () => Workers.RunAsync(WritePart, context.RequestAborted));

        // Returns whether more networks may be left.
        bool WritePart()
        {
            while (network.MoveNext())
            {
                Pacer.CountItem();
                database.WriteNetwork(network.Current, exchange.Workspace, reply.Body);
                reply.Body.Append('\n');
                if (reply.Body.Length >= KestrelResponse.PartBytes)
                    return true;
            }

            return false;
        }
    }

    private void List(in Request request, Exchange exchange)
    {
        var body = exchange.Reply.Body;
        body.Append('[');
        foreach (var (index, database) in engine.Current.Databases.All.Index())
        {
            if (index > 0)
                body.Append(',');
            database.WriteMetadata(exchange.Workspace, body);
        }

        body.Append(']');
        exchange.Reply.Answer(200, HeaderLines.Json);
    }

    private void Record(in Request request, Exchange exchange)
    {
        if (engine.Current.Databases.Named(request.Path.Name) is not { } database)
        {
            exchange.Fail(NoDatabase);
            return;
        }

        if (!parameters.TryGetAddress(request.Path.Ip, request, exchange, out var address))
            return;

        var problem = database.WriteRecordOf(address, request.Query["path"], exchange.Workspace, exchange.Reply.Body);
        if (problem is null)
            exchange.Reply.Answer(200, HeaderLines.Json);
        else
            exchange.Fail(problem.Value);
    }

    private Func<HttpContext, Task>? Networks(in Request request, Exchange exchange)
    {
        if (engine.Current.Databases.Named(request.Path.Name) is not { } database)
        {
            exchange.Fail(NoDatabase);
            return null;
        }

        if (SelectNetworks(database, request.Query, out var networks) is { } problem)
        {
            exchange.Fail(problem);
            return null;
        }

        return context => exports.RunAsync(context, exchange, () => ExportAsync(database, networks, context, exchange));
    }
}
