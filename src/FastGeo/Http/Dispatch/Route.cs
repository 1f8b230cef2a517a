using FastGeo.Access;
using FastGeo.Http.Messages;
using Microsoft.AspNetCore.Http;

namespace FastGeo.Http.Dispatch;

/// <summary>Writes the reply from memory. It may run on a socket loop, in either lane, so it must not block.</summary>
internal delegate void QuickHandler(in Request request, Exchange exchange);

/// <summary>
/// Parses the request's parameters and returns work for the thread pool, or null if the reply is already complete.
/// </summary>
internal delegate Func<HttpContext, Task>? SlowHandler(in Request request, Exchange exchange);

/// <summary>An HTTP method and a path template, with the route's access rule and handlers.</summary>
internal sealed class Route(Verb verb, string template, Audience audience, Cost cost = Cost.Free)
{
    public Verb Verb => verb;

    public string Template => template;

    public PathPattern Pattern { get; } = new(template);

    public Audience Audience => audience;

    public Cost Cost => cost;

    /// <summary>Whether the responses are about tokens and users, and so must not be cached.</summary>
    public bool IsPrivate => audience.Scope is Scopes.None or Scopes.Admin;

    public QuickHandler? Quick { get; init; }

    /// <summary>If a route has both handlers, this one handles the requests in Kestrel's lane.</summary>
    public SlowHandler? Slow { get; init; }

    public bool IsWebService { get; init; }

    /// <summary>
    /// Whether this is a forward-auth route. A proxy sends it copies of its visitors' requests, so nothing that a
    /// visitor sends may affect the verdict.
    /// </summary>
    public bool IsForwardAuth { get; init; }

    /// <summary>The route's position in the table, which also indexes its request counters.</summary>
    public int Index { get; set; }
}
