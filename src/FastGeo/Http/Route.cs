using System.Text;
using FastGeo.Access;
using Microsoft.AspNetCore.Http;

namespace FastGeo.Http;

/// <summary>Answers from memory at once. It may run on a socket loop, in either lane, so it never blocks.</summary>
internal delegate void QuickHandler(in Request request, Reply reply);

/// <summary>Reads its parameters, and returns work for the thread pool; or null if it has already answered.</summary>
internal delegate Func<HttpContext, Task>? SlowHandler(in Request request, Reply reply);

/// <summary>Who may call a route. The default lets nobody in, so a route cannot be open by accident.</summary>
internal readonly record struct Audience(bool IsOpen, Scopes? Scope)
{
    public static readonly Audience Everyone = new(true, null),
        AnyToken = new(false, Scopes.None);

    public static Audience With(Scopes scope) => new(false, scope);
}

/// <summary>How a route draws on a token's limits.</summary>
internal enum Cost
{
    Free,

    /// <summary>One request of the rate, and one of the quota.</summary>
    One,

    /// <summary>One request of the rate. The handler charges the quota when it knows the amount.</summary>
    PerAddress,
}

/// <summary>A method and a path, with who may call it and what answers.</summary>
internal sealed class Route
{
    // The literal text around the placeholders: one piece more than there are placeholders.
    private readonly byte[][] _literals;

    public Route(Verb verb, string template, Audience audience, Cost cost = Cost.Free)
    {
        (Verb, Template, Audience, Cost) = (verb, template, audience, cost);
        _literals = [.. template.Split('{', '}').Where((_, index) => index % 2 == 0).Select(Encoding.ASCII.GetBytes)];
    }

    public Verb Verb { get; }

    public string Template { get; }

    public Audience Audience { get; }

    public Cost Cost { get; }

    public QuickHandler? Quick { get; init; }

    /// <summary>Where a route has both handlers, this one takes the requests of Kestrel's lane.</summary>
    public SlowHandler? Slow { get; init; }

    public bool IsWebService { get; init; }

    /// <summary>The route's place in the table, by which it is counted.</summary>
    public int Index { get; set; }

    /// <summary>
    /// Matches a path and gives its placeholders, undecoded. One that ends the template takes all the rest, so that
    /// the handler can say what is wrong with <c>1.2.3.0/24</c>.
    /// </summary>
    public bool Matches(ReadOnlySpan<byte> path, out ReadOnlySpan<byte> first, out ReadOnlySpan<byte> second)
    {
        first = second = default;
        if (!path.StartsWith(_literals[0]))
            return false;

        path = path[_literals[0].Length..];
        for (var i = 1; i < _literals.Length; i++)
        {
            var length = _literals[i].Length == 0 ? path.Length : path.IndexOf((byte)'/');
            if (length < 0 || !path[length..].StartsWith(_literals[i]))
                return false;
            if (i == 1)
                first = path[..length];
            else
                second = path[..length];
            path = path[(length + _literals[i].Length)..];
        }

        return path.IsEmpty;
    }
}
