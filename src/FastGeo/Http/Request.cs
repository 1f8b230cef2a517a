using FastGeo.Mmdb;

namespace FastGeo.Http;

internal enum Verb
{
    Get,
    Post,
    Delete,
    Other,
}

/// <summary>When a request arrived, by the calendar and by a clock that never jumps.</summary>
internal readonly record struct Moment(DateTimeOffset Utc, TimeSpan Uptime)
{
    public static Moment Now(TimeProvider clock) => new(clock.GetUtcNow(), clock.GetElapsedTime(0));
}

/// <summary>All that a route may know of a request. Each lane fills one in, and from there on they run the same code.</summary>
internal ref struct Request
{
    public Verb Verb;
    public bool IsHead;
    public MmdbAddress Peer;
    public Moment Moment;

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

    /// <summary>The decoded values of the route's placeholders, in order.</summary>
    public ReadOnlySpan<byte> First,
        Second;

    public Query Query;
}
