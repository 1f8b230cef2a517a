using FastGeo.Access.Tokens;

namespace FastGeo.Access.Usage;

/// <summary>
/// Tracks one token's usage: its counts by UTC day, and the state of its rate limit. Only the first count of each day
/// takes a lock.
/// </summary>
internal sealed class Meter
{
    private const long NanosecondsPerSecond = 1_000_000_000;

    private volatile DayCount[] _days = [];
    private volatile DayCount? _current;

    // GCRA's theoretical arrival time, in nanoseconds: the time by which all requests admitted so far would have
    // arrived, had they come at exactly the allowed rate.
    private long _arrivalTime = long.MinValue;

    public IReadOnlyList<DayCount> Days => _days;

    public static DateOnly DayOf(DateTimeOffset time) =>
        DateOnly.FromDayNumber((int)(time.UtcTicks / TimeSpan.TicksPerDay));

    public static bool InOneMonth(DateOnly one, DateOnly other) => one.Year == other.Year && one.Month == other.Month;

    /// <summary>
    /// Admits a request if it is within the rate limit. Uses the generic cell rate algorithm (GCRA), and allows a burst
    /// of one second's worth of requests.
    /// </summary>
    public bool TryAdmit(int rate, TimeSpan uptime, out long remaining)
    {
        var now = uptime.Ticks * TimeSpan.NanosecondsPerTick;
        var interval = NanosecondsPerSecond / rate;
        var burst = interval * rate;
        while (true)
        {
            var arrivalTime = Volatile.Read(ref _arrivalTime);
            var next = Math.Max(arrivalTime, now) + interval;
            var slack = now + burst - next;
            remaining = Math.Max(0, slack / interval);
            if (slack < 0)
                return false;

            var seen = Interlocked.CompareExchange(ref _arrivalTime, next, arrivalTime);
            if (seen == arrivalTime)
                return true;
        }
    }

    /// <summary>Adds an amount to today's count if the whole amount fits within the quota.</summary>
    public bool TryCount(long amount, Quota? quota, DateTimeOffset now, out long remaining)
    {
        var today = DayOf(now);
        var count = _current;
        if (count?.Day != today)
        {
            count = On(today);
            _current = count;
        }

        remaining = 0;
        if (quota is not { } limit)
        {
            count.Add(amount);
            return true;
        }

        var usedBeforeToday = limit.IsMonthly ? EarlierInMonth(today) : 0;
        return count.TryAdd(amount, limit.Limit - usedBeforeToday, out remaining);
    }

    /// <summary>
    /// Gets or creates the count for a day. Creating one also drops the counts that are too old to keep.
    /// </summary>
    public DayCount On(DateOnly day)
    {
        lock (this)
        {
            if (Array.Find(_days, count => count.Day == day) is { } found)
                return found;

            var added = new DayCount(day);
            var kept = _days.Where(count => day.DayNumber - count.Day.DayNumber < UsageBook.DaysKept);
            _days = [.. kept, added];
            return added;
        }
    }

    private long EarlierInMonth(DateOnly today)
    {
        var first = today.AddDays(1 - today.Day);
        long sum = 0;
        foreach (var count in _days)
        {
            if (count.Day >= first && count.Day < today)
                sum += count.Total;
        }

        return sum;
    }
}
