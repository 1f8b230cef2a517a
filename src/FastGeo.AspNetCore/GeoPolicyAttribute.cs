using FastGeo.Endpoints;
using Microsoft.AspNetCore.Mvc.Filters;

namespace FastGeo;

/// <summary>
/// Answers 403 to callers whom a policy denies. Put it on a controller, an action, a page model or a route handler. If
/// an endpoint has several policies, each must allow the caller.
/// </summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Method, AllowMultiple = true)]
public sealed class GeoPolicyAttribute : Attribute, IAuthorizationFilter
{
    /// <summary>Requires a policy.</summary>
    /// <param name="policy">The name of a policy in <see cref="GeoOptions.PolicyFile"/>.</param>
    public GeoPolicyAttribute(string policy)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(policy);
        Policy = policy;
    }

    /// <summary>The policy's name.</summary>
    public string Policy { get; }

    void IAuthorizationFilter.OnAuthorization(AuthorizationFilterContext context) =>
        PolicyGuard.ThrowIfNotSetUp(context.HttpContext.RequestServices);
}
