using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc.RazorPages;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.SignalR;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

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
        RefusePoliciesOnInnerMethods(endpoints);
        var uses = (
            from endpoint in endpoints
            from policy in PolicyGuard.PoliciesOf(endpoint)
            select (Endpoint: endpoint, Policy: policy)
        ).ToList();

        // This comes first, so that no reload can remove a policy after it has been checked.
        engine.Reloader.RequirePolicies([.. uses.Select(use => use.Policy).Distinct()]);
        var policies = engine.Current.Policies;
        foreach (var (endpoint, policy) in uses)
        {
            if (policies.Named(Encoding.UTF8.GetBytes(policy)) is null)
                throw new GeoException($"{endpoint.DisplayName}: There is no policy \"{policy}\". {Advice()}");
        }

        string Advice() =>
            policies.All.Count > 0
                ? $"The policies are {string.Join(", ", policies.All.Select(each => each.Policy.Name))}."
                : "Set FastGeo:PolicyFile in the configuration, whose files are read from "
                    + services.GetRequiredService<IHostEnvironment>().ContentRootPath;
    }

    // A Razor page or a SignalR hub is one endpoint for all of its methods, so a policy on one would never be checked.
    private static void RefusePoliciesOnInnerMethods(IEnumerable<Endpoint> endpoints)
    {
        var marked = endpoints
            .SelectMany(InnerMethodsOf)
            .FirstOrDefault(each => each.IsDefined(typeof(GeoPolicyAttribute)));
        if (marked is not null)
        {
            throw new GeoException(
                $"[GeoPolicy] has no effect on {marked.DeclaringType!.Name}.{marked.Name}. Put it on the class instead."
            );
        }
    }

    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "MapHub keeps a hub's public methods.")]
    private static IEnumerable<MethodInfo> InnerMethodsOf(Endpoint endpoint) =>
        endpoint.Metadata.GetMetadata<HubMetadata>()?.HubType.GetMethods()
        ?? endpoint.Metadata.GetMetadata<CompiledPageActionDescriptor>()?.HandlerMethods.Select(each => each.MethodInfo)
        ?? [];
}
