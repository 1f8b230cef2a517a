namespace FastGeo.Http;

/// <summary>Every route. They are tried in order, so the busiest come first.</summary>
internal sealed class RouteTable
{
    private Route[] _routes = [];

    public IReadOnlyList<Route> All => _routes;

    public void Add(IEnumerable<Route> routes)
    {
        foreach (var route in routes)
            (route.Index, _routes) = (_routes.Length, [.. _routes, route]);
    }

    /// <summary>Finds the route for a request, and fills in the request's placeholders and query.</summary>
    public Route? Find(ref Request request, Reply reply)
    {
        var target = request.Target;
        var path = PathOf(target);
        foreach (var route in _routes)
        {
            if (route.Verb != request.Verb || !route.Matches(path, out var first, out var second))
                continue;
            if (!first.IsEmpty)
                request.First = Query.Decode(first, reply.Decoded);
            if (!second.IsEmpty)
                request.Second = Query.Decode(second, reply.Decoded);
            if (path.Length < target.Length)
                request.Query.Parse(target[(path.Length + 1)..], reply.Decoded);
            return reply.Route = route;
        }

        return null;
    }

    /// <summary>The methods that a path takes, as an <c>Allow</c> header lists them.</summary>
    public string MethodsFor(ReadOnlySpan<byte> target)
    {
        SortedSet<Verb> verbs = [];
        foreach (var route in _routes)
        {
            if (route.Matches(PathOf(target), out _, out _))
                verbs.Add(route.Verb);
        }

        return string.Join(
            ", ",
            verbs.Select(verb => verb == Verb.Get ? "GET, HEAD" : verb.ToString().ToUpperInvariant())
        );
    }

    private static ReadOnlySpan<byte> PathOf(ReadOnlySpan<byte> target) =>
        target.IndexOf((byte)'?') is >= 0 and var query ? target[..query] : target;
}
