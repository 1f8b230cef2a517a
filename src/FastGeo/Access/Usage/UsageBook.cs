using System.Collections.Concurrent;

namespace FastGeo.Access.Usage;

/// <summary>Every token's meter, by id.</summary>
internal sealed class UsageBook
{
    /// <summary>The days held in memory, which cover any month.</summary>
    public const int DaysKept = 31;

    private readonly ConcurrentDictionary<string, Meter> _meters = new();

    public static IEnumerable<DateOnly> RecentDays(DateTimeOffset now) =>
        Enumerable.Range(1 - DaysKept, DaysKept).Select(Meter.DayOf(now).AddDays);

    public Meter MeterOf(string id) => _meters.GetOrAdd(id, static _ => new());

    public List<(string Id, DayCount Count)> Where(Func<DayCount, bool> wanted)
    {
        List<(string, DayCount)> counts = [];
        foreach (var (id, meter) in _meters)
        {
            for (var (days, i) = (meter.Days, 0); i < days.Count; i++)
            {
                if (wanted(days[i]))
                    counts.Add((id, days[i]));
            }
        }

        return counts;
    }
}
