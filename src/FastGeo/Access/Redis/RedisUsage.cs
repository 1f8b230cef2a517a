using System.Security.Cryptography;
using FastGeo.Access.Usage;
using FastGeo.Text;
using StackExchange.Redis;

namespace FastGeo.Access.Redis;

/// <summary>Shares usage between replicas through one hash of totals a day.</summary>
/// <remarks>
/// A replica sends its whole count, not an increment, and Redis remembers what it has had from each. So a report
/// that is sent twice counts once. With it goes the total that the replica last knew, which restores a lost one.
/// </remarks>
internal sealed class RedisUsage(RedisLink link, UsageBook book)
{
    // For each token: its id, the replica's count, how much of that was acknowledged, and the total last known.
    private const string ReportScript = """
        local totals = {}
        for i = 1, #ARGV, 4 do
          local had = math.max(tonumber(redis.call('HGET', KEYS[2], ARGV[i]) or 0), tonumber(ARGV[i + 2]))
          local total = math.max(tonumber(redis.call('HGET', KEYS[1], ARGV[i]) or 0), tonumber(ARGV[i + 3]))
          total = total + math.max(0, tonumber(ARGV[i + 1]) - had)
          redis.call('HSET', KEYS[1], ARGV[i], string.format('%d', total))
          redis.call('HSET', KEYS[2], ARGV[i], string.format('%d', math.max(had, tonumber(ARGV[i + 1]))))
          totals[#totals + 1] = total
        end
        redis.call('EXPIRE', KEYS[1], 400 * 86400)
        redis.call('EXPIRE', KEYS[2], 35 * 86400)
        return totals
        """;

    private readonly string _replica = RandomNumberGenerator.GetHexString(16, lowercase: true);

    /// <summary>Learns the totals of some days, without reporting anything.</summary>
    public void Load(IEnumerable<DateOnly> days)
    {
        foreach (var day in days)
        {
            foreach (var (id, total) in TotalsOn(day))
                book.MeterOf(id).On(day).Learn(total);
        }
    }

    /// <summary>Reports and learns for these days, and for any other on which this replica has counts that Redis lacks.</summary>
    public void Reconcile(IEnumerable<DateOnly> days)
    {
        lock (_replica)
        {
            foreach (var day in days.Union(book.Where(count => count.Own > count.Shared).Select(each => each.Count.Day)))
                Reconcile(day);
        }
    }

    private static RedisKey KeyOf(DateOnly day, string suffix = "") => $"{RedisLink.Prefix}usage:{Notation.Of(day)}{suffix}";

    private Dictionary<string, long> TotalsOn(DateOnly day) =>
        link.Call(redis => redis.HashGetAll(KeyOf(day))).ToDictionary(entry => entry.Name.ToString(), entry => entry.Value.TryParse(out long total) ? total : 0);

    private void Reconcile(DateOnly day)
    {
        var totals = TotalsOn(day);
        var reports = book.Where(count => count.Day == day)
            .Where(each => each.Count.Own > each.Count.Shared || totals.GetValueOrDefault(each.Id) < each.Count.Shared + each.Count.Elsewhere)
            .Select(each => (each.Id, each.Count, each.Count.Own));
        foreach (var batch in reports.Chunk(500))
        {
            RedisValue[] arguments = [.. batch.SelectMany(each => new RedisValue[] { each.Id, each.Own, each.Count.Shared, each.Count.Shared + each.Count.Elsewhere })];
            var answers = (long[])link.Call(redis => redis.ScriptEvaluate(ReportScript, [KeyOf(day), KeyOf(day, $":{_replica}")], arguments))!;
            foreach (var ((id, count, own), total) in batch.Zip(answers))
                (count.Shared, totals[id]) = (own, total);
        }

        // Only now is it certain how much of each total is this replica's own.
        foreach (var (id, total) in totals)
        {
            var count = book.MeterOf(id).On(day);
            count.Learn(total - count.Shared);
        }
    }
}
