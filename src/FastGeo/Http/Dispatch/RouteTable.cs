using FastGeo.Formatting;
using FastGeo.Http.Messages;

namespace FastGeo.Http.Dispatch;

/// <summary>Every route. They are tried in order, so the busiest come first.</summary>
internal sealed class RouteTable
{
    private Route[] _routes = [];

    public IReadOnlyList<Route> All => _routes;

    public void Add(IEnumerable<Route> routes)
    {
        foreach (var route in routes)
        {
            route.Index = _routes.Length;
            _routes = [.. _routes, route];
        }
    }

    /// <summary>Finds the route for a request, and fills in the request's path values and query.</summary>
    public Route? Find(ref Request request, ByteBuffer scratch)
    {
        var target = request.Target;
        var path = PathOf(target);
        foreach (var route in _routes)
        {
            var takesVerb = route.Verb == request.Verb || route.Verb == Verb.Any;
            if (!takesVerb || !route.Pattern.TryMatch(path, out request.Path))
                continue;

            if (path.Contains((byte)'%'))
                Decode(ref request.Path, scratch);
            if (path.Length < target.Length)
                request.Query.Parse(target[(path.Length + 1)..], scratch);
            return route;
        }

        return null;
    }

    /// <summary>Returns the methods that a path supports, formatted for an <c>Allow</c> header.</summary>
    public string MethodsFor(ReadOnlySpan<byte> target)
    {
        SortedSet<Verb> verbs = [];
        foreach (var route in _routes)
        {
            if (route.Pattern.TryMatch(PathOf(target), out _))
                verbs.Add(route.Verb);
        }

        var methods = verbs.Select(verb => verb == Verb.Get ? "GET, HEAD" : verb.ToString().ToUpperInvariant());
        return string.Join(", ", methods);
    }

    private static ReadOnlySpan<byte> PathOf(ReadOnlySpan<byte> target)
    {
        var query = target.IndexOf((byte)'?');
        return query < 0 ? target : target[..query];
    }

    private static void Decode(ref PathValues values, ByteBuffer scratch)
    {
        values.Ip = Query.Decode(values.Ip, scratch);
        values.Field = Query.Decode(values.Field, scratch);
        values.Name = Query.Decode(values.Name, scratch);
    }
}
