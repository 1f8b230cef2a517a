using FastGeo.Access;
using FastGeo.Diagnostics;
using FastGeo.Http.Messages;
using FastGeo.Mmdb;
using FastGeo.Summaries;
using Microsoft.AspNetCore.Http;

namespace FastGeo.Http.Dispatch;

/// <summary>Turns a request into a reply: routing, CORS, access checks, then the handler. Both lanes call it.</summary>
internal sealed class Api(RouteTable routes, Gatekeeper gatekeeper, Cors cors, Log log)
{
    /// <summary>
    /// Returns the request's route if it has a quick handler, or else null. Nothing is counted or charged yet, so the
    /// request can still be handed to Kestrel.
    /// </summary>
    public Route? FindQuickRoute(ref Request request, Exchange exchange)
    {
        exchange.Route = routes.Find(ref request, exchange.Scratch);
        return exchange.Route?.Quick is null ? null : exchange.Route;
    }

    /// <summary>Runs a route's quick handler. The request's body, if any, must have been read in full.</summary>
    public void AnswerQuickly(Route route, in Request request, Exchange exchange) =>
        Run(route, slow: null, request, exchange);

    /// <summary>
    /// Handles any request. Returns null if the reply is complete, or else the async work that will complete it.
    /// </summary>
    public Func<HttpContext, Task>? Answer(ref Request request, Exchange exchange, bool isPreflight)
    {
        exchange.Route = routes.Find(ref request, exchange.Scratch);
        if (exchange.Route is { } route)
            return Run(route, route.Slow, request, exchange);

        cors.AddHeaders(request.Origin, exchange.Reply);
        if (isPreflight && cors.IsOn)
            cors.AnswerPreflight(request.Origin, exchange.Reply);
        else
            RefuseUnknownRoute(request.Target, exchange);
        return null;
    }

    /// <summary>Turns a handler's exception into an error response, so that only this request fails.</summary>
    public void Fail(Exception error, Exchange exchange)
    {
        if (error is MmdbFormatException damage)
        {
            exchange.Fail(Problem.Damaged(damage));
            return;
        }

        exchange.Fail(Errors.Internal);
        log.Unexpected("request_failed", exchange.Route?.Template ?? "A request", error);
    }

    private Func<HttpContext, Task>? Run(Route route, SlowHandler? slow, in Request request, Exchange exchange)
    {
        if (!route.IsForwardAuth)
            cors.AddHeaders(request.Origin, exchange.Reply);
        if (route.IsPrivate)
            exchange.Reply.Headers.Append(HeaderLines.NoStore);
        try
        {
            var admission = route.IsForwardAuth
                ? AdmitProxy(route, request, exchange)
                : Admit(route, request, exchange);
            Admissions.Apply(admission, exchange);
            if (!admission.IsAdmitted)
                return null;

            if (slow is not null)
                return slow(request, exchange);
            route.Quick!(request, exchange);
            return null;
        }
        catch (Exception error)
        {
            Fail(error, exchange);
            return null;
        }
    }

    private Admission Admit(Route route, in Request request, Exchange exchange) =>
        gatekeeper.Admit(route.Audience, route.Cost, Credentials.In(request, exchange.Scratch), request.RequestTime);

    // When the request is admitted, leave out the rate-limit headers of the proxy's token, since visitors may see them.
    private Admission AdmitProxy(Route route, in Request request, Exchange exchange)
    {
        var secrets = Credentials.CandidatesIn(request, exchange.Scratch, exchange.Workspace.Scratch);
        var admission = gatekeeper.AdmitAny(route.Audience, route.Cost, secrets, request.RequestTime);
        return admission.IsAdmitted ? admission with { Allowance = null } : admission;
    }

    private void RefuseUnknownRoute(ReadOnlySpan<byte> target, Exchange exchange)
    {
        var allowed = routes.MethodsFor(target);
        if (allowed.Length == 0)
        {
            exchange.Fail(Errors.NoRoute);
            return;
        }

        exchange.Reply.Headers.Append($"Allow: {allowed}\r\n");
        exchange.Fail(Errors.MethodNotAllowed);
    }
}
