using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc.RazorPages;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace FastGeo.Endpoints;

/// <summary>
/// Stops the start if an endpoint has a policy that could not be checked, such as one that the file lacks. It runs once
/// the endpoints are mapped, and before the server listens.
/// </summary>
internal sealed class PolicyStartupCheck : IStartupFilter
{
    public Action<IApplicationBuilder> Configure(Action<IApplicationBuilder> next) =>
        application =>
        {
            next(application);
            Check(application.ApplicationServices);
        };

    private static void Check(IServiceProvider services)
    {
        var engine = services.GetEngine();
        var endpoints = services.GetService<EndpointDataSource>()?.Endpoints ?? [];
        RefusePoliciesOnPageHandlers(endpoints);
        var uses = (
            from endpoint in endpoints
            from policy in PolicyGuard.PoliciesOf(endpoint)
            select (Endpoint: endpoint, Policy: policy)
        ).ToList();

        // This comes first, so that no reload can remove a policy after it has been checked.
        engine.Reloader.RequirePolicies([.. uses.Select(use => use.Policy).Distinct()]);
        foreach (var (endpoint, policy) in uses)
        {
            if (engine.WhyUnknown(policy) is { } reason)
                throw new GeoException($"{endpoint.DisplayName}: {reason}");
        }
    }

    // A Razor page is one endpoint for all of its handlers, so a policy on one handler would never be checked.
    private static void RefusePoliciesOnPageHandlers(IEnumerable<Endpoint> endpoints)
    {
        var marked =
            from endpoint in endpoints
            from handler in endpoint.Metadata.GetMetadata<CompiledPageActionDescriptor>()?.HandlerMethods ?? []
            where handler.MethodInfo.IsDefined(typeof(GeoPolicyAttribute), inherit: true)
            select $"{endpoint.DisplayName}: [GeoPolicy] has no effect on {handler.MethodInfo.Name}.";
        if (marked.FirstOrDefault() is { } mistake)
            throw new GeoException($"{mistake} Put it on the page's model.");
    }
}
