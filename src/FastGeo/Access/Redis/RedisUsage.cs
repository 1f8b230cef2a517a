using System.Security.Cryptography;
using FastGeo.Access.Usage;
using FastGeo.Text;
using StackExchange.Redis;

namespace FastGeo.Access.Redis;

/// <summary>Shares usage through one hash a day, from <c>TOKEN-ID:REPLICA</c> to that replica's whole count.</summary>
/// <remarks>
/// A count only rises, and two copies merge by taking the larger. So a report that is sent twice counts once, and
/// any replica can put back what a restarted Redis has lost.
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

    /// <summary>Reports and learns for these days, and for any other on which this replica has counts that Redis lacks.</summary>
    public void Reconcile(IEnumerable<DateOnly> days)
    {
        lock (_known)
        {
            var unreported = book.Where(count => count.Own > count.Shared)
                .ToLookup(each => each.Count.Day, each => (each.Id, each.Count, each.Count.Own));
            foreach (var day in days.Union(unreported.Select(counts => counts.Key)))
                Reconcile(day, unreported[day]);
            if (_known.Count > UsageBook.DaysKept)
                _known.Remove(_known.Keys.First());
        }
    }

    private void Reconcile(DateOnly day, IEnumerable<(string Id, DayCount Count, long Own)> unreported)
    {
        RedisKey key = $"{RedisLink.Prefix}usage:{Notation.Of(day)}";
        var stored = link.Call(redis => redis.HashGetAll(key))
            .ToDictionary(entry => entry.Name.ToString(), entry => entry.Value.TryParse(out long count) ? count : 0);
        var known = _known[day] = _known.GetValueOrDefault(day) ?? [];
        foreach (var (field, count) in stored)
            known[field] = Math.Max(count, known.GetValueOrDefault(field));
        foreach (var (id, _, own) in unreported)
            known[id + _suffix] = own;

        var others = known.Where(entry => !entry.Key.EndsWith(_suffix, StringComparison.Ordinal));
        foreach (
            var (id, total) in others.AggregateBy(
                entry => entry.Key.Split(':')[0],
                0L,
                (sum, entry) => sum + entry.Value
            )
        )
        {
            book.MeterOf(id).On(day).Learn(total);
        }

        foreach (var batch in known.Where(entry => entry.Value > stored.GetValueOrDefault(entry.Key)).Chunk(1000))
        {
            link.Call(redis =>
                redis.ScriptEvaluate(
                    RaiseScript,
                    [key],
                    [.. batch.SelectMany(entry => new RedisValue[] { entry.Key, entry.Value })]
                )
            );
        }

        foreach (var (_, count, own) in unreported)
            count.Shared = own;
    }
}
