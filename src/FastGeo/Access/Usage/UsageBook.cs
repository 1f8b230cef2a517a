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

    /// <summary>The counts that are wanted, as they stand now.</summary>
    public List<Reading> Read(Func<DayCount, bool> wanted)
    {
        List<Reading> readings = [];
        foreach (var (id, meter) in _meters)
        {
            // By index, since an enumerator for each token would be garbage every two seconds.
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
    /// What this process had counted for a token and a day at one moment. The count itself may have gone on.
    /// </summary>
    public readonly record struct Reading(string Id, DayCount Count, long Own);
}
