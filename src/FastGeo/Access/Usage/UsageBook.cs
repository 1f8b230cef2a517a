using System.Collections.Concurrent;

namespace FastGeo.Access.Usage;

/// <summary>Every token's meter, by id.</summary>
internal sealed class UsageBook
{
    /// <summary>The number of days kept in memory, which is enough for the longest month.</summary>
    public const int DaysKept = 31;

    private readonly ConcurrentDictionary<string, Meter> _meters = new();

    public static IEnumerable<DateOnly> RecentDays(DateTimeOffset now) =>
        Enumerable.Range(1 - DaysKept, DaysKept).Select(Meter.DayOf(now).AddDays);

    public Meter MeterOf(string id) => _meters.GetOrAdd(id, static _ => new());

    /// <summary>Returns the recent counts of all tokens, including tokens that have been revoked.</summary>
    public IEnumerable<DayCount> RecentCounts(DateTimeOffset now)
    {
        var first = RecentDays(now).First();
        return _meters.Values.SelectMany(meter => meter.Days).Where(count => count.Day >= first);
    }

    /// <summary>Returns a snapshot of the counts that match the predicate.</summary>
    public List<Reading> Read(Func<DayCount, bool> wanted)
    {
        List<Reading> readings = [];
        foreach (var (id, meter) in _meters)
        {
            // Loop by index, because foreach would allocate an enumerator for each token every two seconds.
            var days = meter.Days;
            for (var i = 0; i < days.Count; i++)
            {
                if (wanted(days[i]))
                    readings.Add(new(id, days[i], days[i].Own));
            }
        }

        return readings;
    }

    /// <summary>
    /// A snapshot of this process's count for one token and day. The live count may have increased since.
    /// </summary>
    public readonly record struct Reading(string Id, DayCount Count, long Own);
}
