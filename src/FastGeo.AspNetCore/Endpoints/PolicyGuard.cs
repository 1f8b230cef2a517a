using System.Net;
using FastGeo.Addresses;
using FastGeo.Mmdb;
using FastGeo.Parsing;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.HttpOverrides;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace FastGeo.Endpoints;

/// <summary>Checks a request's caller against an endpoint's policies, and answers a denial.</summary>
internal sealed partial class PolicyGuard(GeoEngine engine, ILoggerFactory loggers)
{
    private readonly ILogger _logger = loggers.CreateLogger("FastGeo.Policies");

    private bool _hasWarnedOfProxy;

    public static bool HasPolicy(Endpoint endpoint) => endpoint.Metadata.GetMetadata<GeoPolicyAttribute>() is not null;

    public static string[] PoliciesOf(Endpoint endpoint) =>
        [
            .. endpoint
                .Metadata.GetOrderedMetadata<GeoPolicyAttribute>()
                .Select(each => each.Policy)
                .Distinct(NameRules.Comparer),
        ];

    /// <summary>Throws if <c>AddFastGeo</c> was forgotten, because nothing would then check a policy.</summary>
    /// <param name="services">
    /// The application's services. Some kinds of endpoint have an empty stand-in, which passes.
    /// </param>
    public static void ThrowIfNotSetUp(IServiceProvider services)
    {
        if (services.GetService<IServiceProviderIsService>()?.IsService(typeof(PolicyGuard)) == false)
            throw new InvalidOperationException("An endpoint has a geo policy. Call builder.Services.AddFastGeo().");
    }

    public RequestDelegate Guard(RequestDelegate next, string[] policies) =>
        context =>
        {
            WarnOnceOfProxy(context);
            return Allows(policies, context.Connection.RemoteIpAddress) ? next(context) : DenyAsync(context);
        };

    private static async Task DenyAsync(HttpContext context)
    {
        // No cache may give one visitor's denial to another.
        context.Response.StatusCode = StatusCodes.Status403Forbidden;
        context.Response.Headers.CacheControl = "no-store";
        if (context.RequestServices.GetService<IProblemDetailsService>() is { } problems)
            await problems.TryWriteAsync(new() { HttpContext = context });
    }

    // If a proxy's own address is judged, a policy that ends in "default allow" lets everyone in without a sign.
    private void WarnOnceOfProxy(HttpContext context)
    {
        var headers = context.Request.Headers;
        if (_hasWarnedOfProxy || !headers.ContainsKey(ForwardedHeadersDefaults.XForwardedForHeaderName))
            return;

        var caller = context.Connection.RemoteIpAddress;
        var isLocal = caller is null || AddressSet.Reserved.Contains(new MmdbAddress(caller).Unmap());
        if (isLocal && !headers.ContainsKey(ForwardedHeadersDefaults.XOriginalForHeaderName))
        {
            _hasWarnedOfProxy = true;
            LogUntrustedProxy(caller);
        }
    }

    private bool Allows(string[] policies, IPAddress? caller)
    {
        foreach (var policy in policies)
        {
            var decision = engine.Check(policy, caller);
            if (decision.IsAllowed)
                continue;

            if (!decision.IsReportOnly)
            {
                LogDenied(policy, caller, decision.Rule);
                return false;
            }

            LogWouldDeny(policy, caller, decision.Rule);
        }

        return true;
    }

    [LoggerMessage(
        1,
        LogLevel.Information,
        "The policy {Policy} denied {Ip}, by the rule: {Rule}",
        EventName = "denied"
    )]
    private partial void LogDenied(string policy, IPAddress? ip, string rule);

    [LoggerMessage(
        2,
        LogLevel.Information,
        "The report-only policy {Policy} would deny {Ip}, by the rule: {Rule}",
        EventName = "would_deny"
    )]
    private partial void LogWouldDeny(string policy, IPAddress? ip, string rule);

    [LoggerMessage(
        3,
        LogLevel.Warning,
        "Policies are judging {Ip}, which seems to be a proxy, and not the visitor in its X-Forwarded-For. "
            + "Call UseForwardedHeaders, with the proxy's network among its KnownIPNetworks.",
        EventName = "untrusted_proxy"
    )]
    private partial void LogUntrustedProxy(IPAddress? ip);
}
