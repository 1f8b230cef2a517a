namespace FastGeo.Access;

/// <summary>
/// When a request arrived: by the calendar for expiry and quotas, and by a monotonic clock for rates.
/// </summary>
internal readonly record struct RequestTime(DateTimeOffset Utc, TimeSpan Uptime)
{
    public static RequestTime Now(TimeProvider clock) => new(clock.GetUtcNow(), clock.GetElapsedTime(0));
}
