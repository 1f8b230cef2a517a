using FastGeo.Access;
using FastGeo.Mmdb;

namespace FastGeo.Http.Messages;

internal enum Verb
{
    Get,
    Post,
    Delete,
    Other,

    /// <summary>Used only by routes: matches every method.</summary>
    Any,
}

/// <summary>
/// The parts of a request that routes can read. Each lane fills one in, and from there both run the same code.
/// </summary>
internal ref struct Request
{
    public Verb Verb;
    public bool IsHead;
    public MmdbAddress Peer;
    public RequestTime RequestTime;

    /// <summary>The path and query as they were sent.</summary>
    public ReadOnlySpan<byte> Target;

    public ReadOnlySpan<byte> ApiKey;
    public ReadOnlySpan<byte> Authorization;
    public ReadOnlySpan<byte> Accept;
    public ReadOnlySpan<byte> AcceptLanguage;
    public ReadOnlySpan<byte> Origin;

    /// <summary>The whole body in the fast lane. Empty in Kestrel's lane, where the route reads the body.</summary>
    public ReadOnlySpan<byte> Body;

    /// <summary>The header that <c>--client-ip-header</c> names.</summary>
    public ReadOnlySpan<byte> Forwarding;

    /// <summary>Parsed from the target, along with <see cref="Query"/>, once the route is known.</summary>
    public PathValues Path;

    public Query Query;
}

/// <summary>The path segments that matched the placeholders in a route's template.</summary>
internal ref struct PathValues
{
    /// <summary>For <c>{ip}</c>.</summary>
    public ReadOnlySpan<byte> Ip;

    /// <summary>For <c>{field}</c>.</summary>
    public ReadOnlySpan<byte> Field;

    /// <summary>For any other placeholder: the database, policy, user, token or asset that the path names.</summary>
    public ReadOnlySpan<byte> Name;
}
