using FastGeo.Lookup;
using FastGeo.Mmdb;
using FastGeo.Telemetry;
using Microsoft.AspNetCore.Http;

namespace FastGeo.Http;

/// <summary>The one way from a request to its reply: route, CORS, token and limits, handler, counters. Both lanes call it.</summary>
internal sealed class Api(RouteTable routes, Gate gate, Cors cors, Traffic traffic, Log log)
{
    public Traffic Traffic => traffic;

    /// <summary>The request's route, if that can answer at once. Finding it has no effect that Kestrel would repeat.</summary>
    public Route? FindQuickRoute(ref Request request, Reply reply) =>
        routes.Find(ref request, reply) is { Quick: not null } route ? route : null;

    /// <summary>Answers a request whose body, if it has one, is at hand.</summary>
    public void AnswerQuickly(Route route, in Request request, Reply reply) => Run(route, null, request, reply);

    /// <summary>Answers any request, or returns the work that will.</summary>
    public Func<HttpContext, Task>? Answer(ref Request request, Reply reply, bool isPreflight)
    {
        if (routes.Find(ref request, reply) is { } route)
            return Run(route, route.Slow, request, reply);

        cors.AddHeaders(request.Origin, reply);
        var allowed = routes.MethodsFor(request.Target);
        if (isPreflight && cors.TryAnswerPreflight(request.Origin, reply))
            return null;
        if (allowed.Length > 0)
            reply.Headers.Append($"Allow: {allowed}\r\n");
        reply.Fail(allowed.Length > 0 ? Errors.MethodNotAllowed : Errors.NoRoute);
        return null;
    }

    /// <summary>Turns a handler's fault into an error for that request only.</summary>
    public void Fail(Exception fault, Reply reply)
    {
        if (fault is MmdbFormatException damage)
        {
            reply.Fail(Problem.Damaged(damage));
            return;
        }

        reply.Fail(Errors.Internal);
        var route = reply.Route?.Template;
        ThreadPool.QueueUserWorkItem(_ =>
            log.WarnOnce($"request_failed_{fault.GetType().Name}", $"{route} failed: {fault}")
        );
    }

    private Func<HttpContext, Task>? Run(Route route, SlowHandler? slow, in Request request, Reply reply)
    {
        cors.AddHeaders(request.Origin, reply);
        try
        {
            if (!gate.Admit(route, request, reply))
                return null;
            if (slow is not null)
                return slow(request, reply);
            route.Quick!(request, reply);
            return null;
        }
        catch (Exception fault)
        {
            Fail(fault, reply);
            return null;
        }
    }
}
