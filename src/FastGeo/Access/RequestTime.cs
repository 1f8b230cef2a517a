namespace FastGeo.Access;

/// <summary>When a request arrived: as UTC time for expiry and quotas, and as monotonic time for rate limits.</summary>
internal readonly record struct RequestTime(DateTimeOffset Utc, TimeSpan Uptime)
{
    public static RequestTime Now(TimeProvider clock) => new(clock.GetUtcNow(), clock.GetElapsedTime(0));
}
