using FastGeo.Access.Tokens;
using FastGeo.Access.Usage;
using FastGeo.Telemetry;

namespace FastGeo.Access.Redis;

/// <summary>
/// Keeps this server in step with the others. Requests never wait for it: they read what it last brought in.
/// </summary>
internal sealed class Replica(RedisTokens tokens, RedisUsage usage, TokenSources sources, Log log, TimeProvider clock)
{
    public static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(250);

    // Earlier days change only when a replica catches up or Redis loses them.
    private static readonly TimeSpan HistoryInterval = TimeSpan.FromSeconds(30);

    private long _historyRead;

    /// <summary>Whether the shared tokens have ever been loaded. Until then this replica would refuse them.</summary>
    public bool HasLoaded { get; private set; }

    public bool IsInStep { get; private set; }

    public void RefreshTokens()
    {
        var lost = tokens.Reconcile(grants => sources.Set(TokenSource.Redis, grants));
        if (lost > 0)
        {
            log.Warn(
                "redis_restored",
                $"Redis had lost {lost} token(s) or revocation(s). They were put back from this replica's memory."
            );
        }
    }

    public void Reconcile()
    {
        try
        {
            RefreshTokens();
            var now = clock.GetUtcNow();
            var withHistory = !IsInStep || clock.GetElapsedTime(_historyRead) > HistoryInterval;
            usage.Reconcile(withHistory ? UsageBook.RecentDays(now) : [Meter.DayOf(now)]);
            if (withHistory)
                _historyRead = clock.GetTimestamp();
            HasLoaded = true;
            IsInStep = true;
            log.Recovered("redis_away", "Redis is back, and this replica has caught up.");
        }
        catch (FailureException fault)
        {
            IsInStep = false;
            log.WarnOnce(
                "redis_away",
                $"{fault.Message} Serving from the tokens in memory, and counting locally until it is back."
            );
        }
    }
}
