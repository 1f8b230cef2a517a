using System.Runtime.CompilerServices;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.OutputCaching;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Routing.Matching;

namespace FastGeo.Endpoints;

/// <summary>
/// During routing, replaces each endpoint that has a geo policy with a copy that checks the caller first. So policies
/// work on every kind of endpoint, and need no middleware.
/// </summary>
/// <remarks>
/// The check is made when the endpoint runs, and not here, because routing often comes before
/// <c>UseForwardedHeaders</c>.
/// </remarks>
internal sealed class GuardingMatcherPolicy(PolicyGuard guard) : MatcherPolicy, IEndpointSelectorPolicy
{
    // The output cache answers before an endpoint runs, so it would give an allowed visitor's page to a denied one.
    private static readonly OutputCacheAttribute NotCached = new() { NoStore = true };

    private readonly ConditionalWeakTable<Endpoint, Endpoint> _copies = [];

    // Last, so that dynamic routes have already been replaced by their real endpoints.
    public override int Order => int.MaxValue;

    public bool AppliesToEndpoints(IReadOnlyList<Endpoint> endpoints) =>
        ContainsDynamicEndpoints(endpoints) || endpoints.Any(PolicyGuard.HasPolicy);

    public Task ApplyAsync(HttpContext httpContext, CandidateSet candidates)
    {
        for (var i = 0; i < candidates.Count; i++)
        {
            if (!candidates.IsValidCandidate(i))
                continue;

            var (endpoint, values) = (candidates[i].Endpoint, candidates[i].Values);
            if (DynamicRouteMatcherPolicy.TakePolicies(ref values) is [_, ..] ofRoute)
                candidates.ReplaceEndpoint(i, GuardedCopyOf(endpoint, ofRoute), values);
            else if (PolicyGuard.HasPolicy(endpoint))
                candidates.ReplaceEndpoint(i, CachedCopyOf(endpoint), values);
        }

        return Task.CompletedTask;
    }

    private Endpoint CachedCopyOf(Endpoint endpoint) =>
        _copies.GetOrAdd(endpoint, static (original, self) => self.GuardedCopyOf(original, ofRoute: []), this);

    private Endpoint GuardedCopyOf(Endpoint endpoint, string[] ofRoute)
    {
        string[] policies = [.. ofRoute.Union(PolicyGuard.PoliciesOf(endpoint))];
        var guarded = guard.Guard(endpoint.RequestDelegate ?? (_ => Task.CompletedTask), policies);
        var metadata = new EndpointMetadataCollection([.. endpoint.Metadata, NotCached]);
        return endpoint is RouteEndpoint route
            ? new RouteEndpoint(guarded, route.RoutePattern, route.Order, metadata, route.DisplayName)
            : new Endpoint(guarded, metadata, endpoint.DisplayName);
    }
}
