namespace FastGeo.Access.Usage;

/// <summary>What one token has used: its counts by UTC day, and where its rate stands. Only a day's first count takes a lock.</summary>
internal sealed class Meter
{
    private const long Second = 1_000_000_000;

    private volatile DayCount[] _days = [];
    private volatile DayCount? _current;

    // The time, in nanoseconds, by which the requests let in so far would have arrived at exactly the rate.
    private long _paidUntil = long.MinValue;

    public IReadOnlyList<DayCount> Days => _days;

    public static DateOnly DayOf(DateTimeOffset time) =>
        DateOnly.FromDayNumber((int)(time.UtcTicks / TimeSpan.TicksPerDay));

    public static bool InOneMonth(DateOnly one, DateOnly other) => one.Year == other.Year && one.Month == other.Month;

    /// <summary>Lets a request in if it fits the rate, with a burst of one second's worth.</summary>
    public bool TryPass(int rate, TimeSpan uptime, out long remaining)
    {
        var now = uptime.Ticks * TimeSpan.NanosecondsPerTick;
        var cost = Second / rate;
        while (true)
        {
            var paidUntil = Volatile.Read(ref _paidUntil);
            var next = Math.Max(paidUntil, now) + cost;
            var slack = now + (cost * rate) - next;
            remaining = Math.Max(0, slack / cost);
            if (slack < 0)
                return false;
            if (Interlocked.CompareExchange(ref _paidUntil, next, paidUntil) == paidUntil)
                return true;
        }
    }

    /// <summary>Counts an amount if all of it fits the quota.</summary>
    public bool TryCount(long amount, Quota? quota, DateTimeOffset now, out long remaining)
    {
        var today = DayOf(now);
        var count = _current is { } current && current.Day == today ? current : _current = On(today);
        remaining = 0;
        if (quota is not { } limit)
        {
            count.Add(amount);
            return true;
        }

        return count.TryAdd(amount, limit.Limit - (limit.IsMonthly ? EarlierInMonth(today) : 0), out remaining);
    }

    public DayCount On(DateOnly day)
    {
        lock (this)
        {
            if (Array.Find(_days, count => count.Day == day) is not { } found)
            {
                _days =
                [
                    .. _days.Where(count => day.DayNumber - count.Day.DayNumber < UsageBook.DaysKept),
                    found = new(day),
                ];
            }

            return found;
        }
    }

    private long EarlierInMonth(DateOnly today)
    {
        var first = today.AddDays(1 - today.Day);
        long sum = 0;
        foreach (var count in _days)
            sum += count.Day >= first && count.Day < today ? count.Total : 0;
        return sum;
    }
}
