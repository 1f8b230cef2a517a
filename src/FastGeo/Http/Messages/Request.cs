using FastGeo.Access;
using FastGeo.Mmdb;

namespace FastGeo.Http.Messages;

internal enum Verb
{
    Get,
    Post,
    Delete,
    Other,

    /// <summary>Of a route: it takes them all.</summary>
    Any,
}

/// <summary>
/// All that a route may know of a request. Each lane fills one in, and from there on they run the same code.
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

    /// <summary>The whole body, in the fast lane. In Kestrel's it is still to be read.</summary>
    public ReadOnlySpan<byte> Body;

    /// <summary>The header that <c>--client-ip-header</c> names.</summary>
    public ReadOnlySpan<byte> Forwarding;

    /// <summary>Filled in from the target once the route is known, as <see cref="Query"/> is.</summary>
    public PathValues Path;

    public Query Query;
}

/// <summary>What stands in a path where its route's template has placeholders.</summary>
internal ref struct PathValues
{
    /// <summary>For <c>{ip}</c>.</summary>
    public ReadOnlySpan<byte> Ip;

    /// <summary>For <c>{field}</c>.</summary>
    public ReadOnlySpan<byte> Field;

    /// <summary>For any other placeholder: the database, policy, user, token or asset that the path names.</summary>
    public ReadOnlySpan<byte> Name;
}
