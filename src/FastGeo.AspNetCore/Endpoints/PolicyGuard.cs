using System.Net;
using FastGeo.Parsing;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace FastGeo.Endpoints;

/// <summary>Checks a request's caller against an endpoint's policies, and answers a denial.</summary>
internal sealed partial class PolicyGuard(GeoEngine engine, ILoggerFactory loggers)
{
    private readonly ILogger _logger = loggers.CreateLogger("FastGeo.Policies");

    public static string[] PoliciesOf(Endpoint endpoint) =>
        [
            .. endpoint
                .Metadata.GetOrderedMetadata<GeoPolicyAttribute>()
                .Select(each => each.Policy)
                .Distinct(NameRules.Comparer),
        ];

    /// <summary>Fails a request if <c>AddFastGeo</c> was forgotten, because nothing has then checked its policy.</summary>
    public static void ThrowIfNotSetUp(HttpContext context) =>
        _ = context.RequestServices.GetService<PolicyGuard>()
            ?? throw new InvalidOperationException(
                "This endpoint has a geo policy. Call builder.Services.AddFastGeo()."
            );

    public RequestDelegate Guard(RequestDelegate next, string[] policies) =>
        context => Allows(policies, context.Connection.RemoteIpAddress) ? next(context) : DenyAsync(context);

    private static async Task DenyAsync(HttpContext context)
    {
        // No cache may give one visitor's denial to another.
        context.Response.StatusCode = StatusCodes.Status403Forbidden;
        context.Response.Headers.CacheControl = "no-store";
        if (context.RequestServices.GetService<IProblemDetailsService>() is { } problems)
            await problems.TryWriteAsync(new() { HttpContext = context });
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
}
