using FastGeo.Endpoints;
using Microsoft.AspNetCore.Builder;

namespace FastGeo;

/// <summary>Puts endpoints behind a policy.</summary>
public static class FastGeoEndpointExtensions
{
    /// <summary>
    /// Answers 403 to callers whom a policy denies. It works on one endpoint, on a group, and on all controllers or
    /// pages. If an endpoint has several policies, each must allow the caller.
    /// </summary>
    /// <param name="builder">The endpoints.</param>
    /// <param name="policy">The name of a policy in <see cref="GeoOptions.PolicyFile"/>.</param>
    public static TBuilder RequireGeoPolicy<TBuilder>(this TBuilder builder, string policy)
        where TBuilder : IEndpointConventionBuilder
    {
        ArgumentNullException.ThrowIfNull(builder);
        var attribute = new GeoPolicyAttribute(policy);
        builder.Add(endpoint =>
        {
            endpoint.Metadata.Add(attribute);
            PolicyGuard.ThrowIfNotSetUp(endpoint.ApplicationServices);

            // Not every kind of endpoint knows the application's services here, so each request checks too.
            if (endpoint.RequestDelegate is not { } next)
                return;

            endpoint.RequestDelegate = context =>
            {
                PolicyGuard.ThrowIfNotSetUp(context.RequestServices);
                return next(context);
            };
        });
        return builder;
    }
}
