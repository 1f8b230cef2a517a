using FastGeo.Access;
using FastGeo.Common;
using FastGeo.Http.Dispatch;
using FastGeo.Http.Messages;
using FastGeo.Http.Monitoring;
using FastGeo.Mmdb;
using FastGeo.Parsing;
using Microsoft.AspNetCore.Http;

namespace FastGeo.Http.Routes;

/// <summary>The latest denials, to explain why a visitor was kept out.</summary>
internal sealed class DenialRoutes(Denials denials, Parameters parameters)
{
    public IEnumerable<Route> All => [new(Verb.Get, "/v1/denials", Audience.With(Scopes.Admin)) { Slow = List }];

    private static bool Write(IEnumerable<Denial> wanted, Reply reply)
    {
        reply.Body.Append('[');
        foreach (var (index, denial) in wanted.Index())
        {
            Pacer.CountItem();
            denial.WriteJson(index > 0 ? reply.Body.Append(',') : reply.Body);
        }

        reply.Body.Append(']');
        reply.Answer(200, HeaderLines.Json);
        return true;
    }

    private Func<HttpContext, Task>? List(in Request request, Exchange exchange)
    {
        if (
            !Parameters.TryGetLimit(
                request,
                exchange,
                byDefault: Denials.Capacity,
                max: Denials.Capacity,
                out var limit
            )
        )
        {
            return null;
        }

        MmdbAddress? address = null;
        if (!request.Query.Ip.IsEmpty)
        {
            if (!parameters.TryGetAddress(request.Query.Ip, request, exchange, out var given))
                return null;
            address = given;
        }

        var policy = request.Query["policy"];
        return context =>
            Workers.RunAsync(
                () => Write(denials.Latest().Where(IsWanted).Take(limit), exchange.Reply),
                context.RequestAborted
            );

        bool IsWanted(Denial denial) =>
            (address is null || denial.Address == address)
            && (string.IsNullOrEmpty(policy) || NameRules.Comparer.Equals(denial.Policy, policy));
    }
}
