using System.Security.Cryptography;
using FastGeo.Access.Usage;
using FastGeo.Formatting;
using StackExchange.Redis;

namespace FastGeo.Access.Redis;

/// <summary>Shares usage through one hash a day, from <c>TOKEN-ID:REPLICA</c> to that replica's whole count.</summary>
/// <remarks>
/// That is a grow-only counter, a CRDT: two copies of a count merge by taking the larger. So a report that is sent
/// twice counts once, and any replica can put back what a restarted Redis has lost.
/// </remarks>
internal sealed class RedisUsage(RedisLink link, UsageBook book)
{
    private const string RaiseScript = """
        for i = 1, #ARGV, 2 do
          if tonumber(ARGV[i + 1]) > (tonumber(redis.call('HGET', KEYS[1], ARGV[i]) or 0) or 0) then
            redis.call('HSET', KEYS[1], ARGV[i], ARGV[i + 1])
          end
        end
        redis.call('EXPIRE', KEYS[1], 400 * 86400)
        """;

    private readonly string _suffix = ":" + RandomNumberGenerator.GetHexString(12, lowercase: true);
    private readonly SortedDictionary<DateOnly, Dictionary<string, long>> _known = [];

    // The days that Redis is known to have had.
    private readonly HashSet<DateOnly> _stored = [];

    /// <summary>
    /// Reports and learns for these days, and for any other on which this replica has counts that Redis lacks.
    /// </summary>
    /// <returns>How many days Redis had lost.</returns>
    public int Reconcile(IEnumerable<DateOnly> days)
    {
        lock (_known)
        {
            var unreported = book.Read(count => count.Own > count.Shared).ToLookup(reading => reading.Count.Day);
            var lostDays = 0;
            foreach (var day in days.Union(unreported.Select(counts => counts.Key)))
            {
                var wasLost = Reconcile(day, unreported[day]);
                lostDays += wasLost ? 1 : 0;
            }
            if (_known.Count > UsageBook.DaysKept)
                _known.Remove(_known.Keys.First());
            _stored.IntersectWith(_known.Keys);
            return lostDays;
        }
    }

    // Returns whether Redis had lost the day.
    private bool Reconcile(DateOnly day, IEnumerable<UsageBook.Reading> unreported)
    {
        RedisKey key = $"{RedisLink.Prefix}usage:{TimeText.Of(day)}";
        var stored = ReadCounts(key);

        _known.TryAdd(day, []);
        var known = _known[day];
        foreach (var (field, count) in stored)
            known[field] = Math.Max(count, known.GetValueOrDefault(field));
        foreach (var reading in unreported)
            known[reading.Id + _suffix] = reading.Own;

        LearnFromOthers(day, known);
        Raise(key, known.Where(entry => entry.Value > stored.GetValueOrDefault(entry.Key)));
        foreach (var reading in unreported)
            reading.Count.Shared = reading.Own;

        var wasLost = stored.Count == 0 && _stored.Contains(day);
        if (known.Count > 0)
            _stored.Add(day);
        return wasLost;
    }

    private Dictionary<string, long> ReadCounts(RedisKey key)
    {
        var entries = link.Call(redis => redis.HashGetAll(key));
        return entries.ToDictionary(
            entry => entry.Name.ToString(),
            entry => entry.Value.TryParse(out long count) ? count : 0
        );
    }

    private void LearnFromOthers(DateOnly day, Dictionary<string, long> counts)
    {
        var ofOthers = counts.Where(entry => !entry.Key.EndsWith(_suffix, StringComparison.Ordinal));
        foreach (var token in ofOthers.GroupBy(entry => entry.Key.Split(':')[0], entry => entry.Value))
        {
            // Sum would throw on absurd counts in a damaged store. This wraps round, and Learn ignores what is lower.
            var total = token.Aggregate((sum, count) => unchecked(sum + count));
            book.MeterOf(token.Key).On(day).Learn(total);
        }
    }

    private void Raise(RedisKey key, IEnumerable<KeyValuePair<string, long>> counts)
    {
        foreach (var batch in counts.Chunk(1000))
        {
            RedisValue[] arguments = [.. batch.SelectMany(entry => new RedisValue[] { entry.Key, entry.Value })];
            link.Call(redis => redis.ScriptEvaluate(RaiseScript, [key], arguments));
        }
    }
}
