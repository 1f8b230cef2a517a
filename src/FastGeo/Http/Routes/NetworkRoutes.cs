using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text;
using FastGeo.Access;
using FastGeo.Common;
using FastGeo.Databases;
using FastGeo.Diagnostics;
using FastGeo.Http.Dispatch;
using FastGeo.Http.Lanes;
using FastGeo.Http.Memory;
using FastGeo.Http.Messages;
using FastGeo.Networks;
using FastGeo.Policies;
using Microsoft.AspNetCore.Http;

namespace FastGeo.Http.Routes;

/// <summary>
/// Lists the networks that match some conditions or get a given verdict. The search finishes before anything is sent,
/// so that a failed search gives an error response and never a partial firewall list.
/// </summary>
internal sealed class NetworkRoutes(GeoEngine engine, ExportSlots exports, Log log)
{
    private static readonly string[] Keys = ["where", "policy", "verdict", "family", "format", "name"];

    private readonly ExportSlots _searches = new(Limits.NetworkSearches);

    public IEnumerable<Route> All => [new(Verb.Get, "/v1/networks", Audience.Exporters, Cost.One) { Slow = Networks }];

    // The ETag depends only on the list, so replicas agree on it, and it survives a database update that does not
    // change the list.
    private static string ETagOf(NetworkQuery query, FoundRanges[] found)
    {
        var hash = new XxHash128();
        foreach (var ranges in found)
        {
            var isIPv6 = ranges.IsIPv6;
            hash.Append(
                Encoding.ASCII.GetBytes($"{query.Format.Name} {query.SetNameFor(isIPv6)} {isIPv6} {ranges.Count} ")
            );
            foreach (var range in ranges.InOrder())
            {
                Pacer.CountItem();
                hash.Append(MemoryMarshal.AsBytes([range]));
            }
        }

        return $"\"{hash.GetCurrentHashAsUInt128():x32}\"";
    }

    private static async Task SendAsync(NetworkQuery query, FoundRanges[] found, HttpContext context, Exchange exchange)
    {
        var reply = exchange.Reply;
        var tag = await Workers.RunAsync(() => ETagOf(query, found), context.RequestAborted);
        reply.Headers.Append($"ETag: {tag}\r\nCache-Control: no-cache\r\n");
        if (context.Request.GetTypedHeaders().IfNoneMatch.Any(known => known.Tag == tag || known.Tag == "*"))
        {
            reply.Answer(304);
            return;
        }

        reply.Answer(200, HeaderLines.PlainText);
        using var parts = new NetworkWriter(query, found, reply.Body).Parts().GetEnumerator();
        await KestrelResponse.StreamAsync(context, exchange, () =>
            Workers.RunAsync(parts.MoveNext, context.RequestAborted)
        );
    }

    private Func<HttpContext, Task>? Networks(in Request request, Exchange exchange)
    {
        Dictionary<string, string?> values = [];
        foreach (var key in Keys)
            values[key] = request.Query[key];

        try
        {
            var (databases, policies) = engine.Current;
            var query = NetworkQuery.Parse(
                key => values[key],
                prefix: "",
                name => PolicyNamed(name, policies),
                engine.Current.Lists.Names
            );
            return context =>
                exports.RunAsync(context, exchange, () => AnswerAsync(query, databases, context, exchange));
        }
        catch (FailureException error)
        {
            exchange.Fail(error is UsageException ? Errors.Parameter(error.Message) : Errors.NoPolicy);
            return null;
        }
    }

    private static Policy PolicyNamed(string name, PolicySet policies) =>
        policies.Named(Encoding.UTF8.GetBytes(name))?.Policy ?? throw new FailureException(Errors.NoPolicy.Message);

    private async Task AnswerAsync(NetworkQuery query, DatabaseSet databases, HttpContext context, Exchange exchange)
    {
        var probe = new ClientProbe(context);

        // This stays null if the request is rejected because no search slot became free.
        FoundRanges[]? found = null;
        await _searches.RunAsync(context, exchange, async () =>
            found = await SearchAsync(query, databases, probe, exchange.Charge, context.RequestAborted)
        );
        if (found is not null)
            await SendAsync(query, found, context, exchange);
    }

    private async Task<FoundRanges[]> SearchAsync(
        NetworkQuery query,
        DatabaseSet databases,
        ClientProbe probe,
        RequestCharge charge,
        CancellationToken aborted
    )
    {
        var search = await Workers.RunAsync(() => new NetworkSearch(query, databases), aborted);
        long charged = 0;
        bool hasMore;
        do
        {
            await probe.ThrowIfDisconnectedAsync();
            hasMore = await Workers.RunAsync(search.Step, aborted);
            charge.NoteProgress();
            charge.Add(search.FoundBytes - charged);
            charged = search.FoundBytes;
        } while (hasMore);

        if (!search.HasFoundAny)
            log.Warn("networks_empty", NetworkQuery.NoneFound);
        return search.Found;
    }
}
