using System.Security.Cryptography;
using FastGeo.Access.Usage;
using FastGeo.Formatting;
using StackExchange.Redis;

namespace FastGeo.Access.Redis;

/// <summary>
/// Shares usage between replicas. Each day has a Redis hash that maps <c>TOKEN-ID:REPLICA</c> to that replica's total
/// count for the token.
/// </summary>
/// <remarks>
/// This is a grow-only counter, a CRDT: two copies of a count merge by taking the larger. So a count that is sent twice
/// is not added twice, and any replica can restore what a restarted Redis has lost.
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

    // The days for which Redis has held counts. If such a day's hash is empty later, Redis has lost it.
    private readonly HashSet<DateOnly> _stored = [];

    /// <summary>
    /// Sends this replica's counts and reads those of the other replicas. Covers the given days, and any other day for
    /// which this replica has unsent counts.
    /// </summary>
    /// <returns>The number of days whose counts Redis had lost.</returns>
    public int Reconcile(IEnumerable<DateOnly> days)
    {
        lock (_known)
        {
            var unreported = book.Read(count => count.Own > count.SentToRedis).ToLookup(reading => reading.Count.Day);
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

    // Returns whether Redis had lost this day's counts.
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
            reading.Count.SentToRedis = reading.Own;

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
            // Sum would throw on overflow if a damaged store held huge counts. This addition wraps around instead, and
            // RaiseElsewhereTo ignores a total that is lower than the known one.
            var total = token.Aggregate((sum, count) => unchecked(sum + count));
            book.MeterOf(token.Key).On(day).RaiseElsewhereTo(total);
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
