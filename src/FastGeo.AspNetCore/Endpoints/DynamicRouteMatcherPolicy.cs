using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Routing.Matching;

namespace FastGeo.Endpoints;

/// <summary>
/// Keeps the geo policies of a dynamic route, such as <c>MapFallbackToPage</c>. Routing replaces such an endpoint with
/// its target, which gets its route values but not its metadata. So the policies travel as a route value, until
/// <see cref="GuardingMatcherPolicy"/> takes them out again.
/// </summary>
internal sealed class DynamicRouteMatcherPolicy : MatcherPolicy, IEndpointSelectorPolicy
{
    private const string Key = "FastGeo.Policies";

    // First, before any endpoint is replaced.
    public override int Order => int.MinValue;

    /// <summary>Returns the policies that route values carry, and changes the values to a copy without them.</summary>
    public static string[] TakePolicies(ref RouteValueDictionary? values)
    {
        if (values?[Key] is not string[] policies)
            return [];

        // Several candidates may share one dictionary.
        values = new(values);
        values.Remove(Key);
        return policies;
    }

    public bool AppliesToEndpoints(IReadOnlyList<Endpoint> endpoints) => endpoints.Any(IsDynamicWithPolicy);

    public Task ApplyAsync(HttpContext httpContext, CandidateSet candidates)
    {
        for (var i = 0; i < candidates.Count; i++)
        {
            var candidate = candidates[i];
            if (!candidates.IsValidCandidate(i) || !IsDynamicWithPolicy(candidate.Endpoint))
                continue;

            var values = new RouteValueDictionary(candidate.Values)
            {
                [Key] = PolicyGuard.PoliciesOf(candidate.Endpoint),
            };
            candidates.ReplaceEndpoint(i, candidate.Endpoint, values);
        }

        return Task.CompletedTask;
    }

    private static bool IsDynamicWithPolicy(Endpoint endpoint) =>
        endpoint.Metadata.GetMetadata<IDynamicEndpointMetadata>() is { IsDynamic: true }
        && PolicyGuard.HasPolicy(endpoint);
}
