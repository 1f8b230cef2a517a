using System.Diagnostics;
using System.Security.Cryptography;
using System.Text;
using FastGeo.Access.Tokens;
using StackExchange.Redis;

namespace FastGeo.Access.Redis;

/// <summary>
/// The tokens that replicas share: a hash from each token's SHA-256 to its line, or to a mark that it is revoked.
/// </summary>
/// <remarks>
/// An entry only ever goes from absent to a line to revoked. That is a two-phase set, a CRDT: any two copies merge
/// without conflict, so a replica can put back whatever Redis has lost. It can do that only for what it has read, so a
/// change is not done until every replica has acknowledged it.
/// </remarks>
internal sealed class RedisTokens(RedisLink link)
{
    public const string Revoked = "revoked";

    /// <summary>Within this time, every replica that can reach Redis has read it.</summary>
    public static readonly TimeSpan SpreadTime = TimeSpan.FromSeconds(2);

    private const int EntriesPerCall = 1000;
    private const int MaxRewrites = 10;

    private const string MergeScript = """
        for i = 2, #ARGV, 2 do
          redis.call(ARGV[i + 1] == 'revoked' and 'HSET' or 'HSETNX', KEYS[1], ARGV[i], ARGV[i + 1])
        end
        redis.call('SET', KEYS[2], ARGV[1])
        """;

    // Gives a Spread.
    private const string SpreadScript = """
        for i = 1, #ARGV, 2 do
          local stored = redis.call('HGET', KEYS[1], ARGV[i])
          if stored ~= ARGV[i + 1] and stored ~= 'revoked' then return 0 end
        end
        local revision = redis.call('GET', KEYS[2])
        local replicas = redis.call('HGETALL', KEYS[3])
        for i = 2, #replicas, 2 do
          if replicas[i] ~= revision then return 1 end
        end
        return #replicas > 0 and 2 or 1
        """;

    // An ACL that was written without HLEN still allows the slower way.
    private const string CountScript = """
        local count = redis.pcall('HLEN', KEYS[1])
        if type(count) == 'number' then return count end
        return #redis.call('HGETALL', KEYS[1]) / 2
        """;

    private static readonly RedisKey Entries = RedisLink.Prefix + "tokens";
    private static readonly RedisKey Revision = RedisLink.Prefix + "revision";
    private static readonly TimeSpan LookInterval = TimeSpan.FromMilliseconds(20);

    private enum Spread
    {
        Lost,
        Stored,
        Acknowledged,
    }

    public ReplicaList Replicas { get; } = new(link);

    public static List<Grant> GrantsIn(IReadOnlyDictionary<string, string> entries) =>
        [
            .. entries
                .Values.Where(line => line != Revoked)
                .Select(line => TokenLine.Parse(Encoding.UTF8.GetBytes(line)).Grant)
                .OfType<Grant>()
                .Where(grant => entries.GetValueOrDefault(grant.Hash.ToString()) != Revoked)
                .OrderBy(grant => grant.Terms.Created),
        ];

    public List<Grant> Read() => GrantsIn(ReadEntries());

    public Dictionary<string, string> ReadEntries() =>
        link.Call(redis => redis.HashGetAll(Entries)).ToStringDictionary();

    public string? ReadRevision() => link.Call(redis => (string?)redis.StringGet(Revision));

    public long CountEntries() => (long)link.Call(redis => redis.ScriptEvaluate(CountScript, [Entries]));

    public void Add(Grant grant, Action whenStored)
    {
        Dictionary<string, string> entry = new() { [grant.Hash.ToString()] = TokenLine.Format(grant) };
        Merge(entry);
        whenStored();
        WaitUntilSpread(entry);
    }

    /// <summary>Revokes the tokens that match, and hands over each batch as soon as Redis has taken it.</summary>
    public void Remove(TokenMatch matches, Action<List<Grant>> whenStored)
    {
        // Redis may have just lost some. The replicas put those back during the first round, so there is another look.
        var found = ReadMatches();
        do
        {
            var marks = found
                .DistinctBy(grant => grant.Hash)
                .ToDictionary(grant => grant.Hash.ToString(), _ => Revoked);
            Merge(marks);
            whenStored(found);
            WaitUntilSpread(marks);
            found = ReadMatches();
        } while (found.Count > 0);

        List<Grant> ReadMatches() => Read().FindAll(grant => matches(grant.Hash, grant.Terms));
    }

    /// <summary>Has the running replicas put back anything that Redis has lost, and waits for that.</summary>
    public void CatchUp()
    {
        Merge([]);
        WaitUntilSpread([]);
    }

    /// <summary>Merges entries into Redis, and gives it a new revision even if there are none.</summary>
    public void Merge(Dictionary<string, string> entries)
    {
        foreach (var batch in entries.Chunk(EntriesPerCall).DefaultIfEmpty([]))
        {
            // The revision is random, not a count, so that a Redis which starts again from nothing never repeats one.
            RedisValue[] arguments = [RandomNumberGenerator.GetHexString(16), .. Flatten(batch)];
            link.Call(redis => redis.ScriptEvaluate(MergeScript, [Entries, Revision], arguments));
        }
    }

    private static IEnumerable<RedisValue> Flatten(IEnumerable<KeyValuePair<string, string>> entries) =>
        entries.SelectMany(entry => new RedisValue[] { entry.Key, entry.Value });

    private void WaitUntilSpread(Dictionary<string, string> entries)
    {
        for (var rewrites = 0; !IsKeptUntilSpread(entries); rewrites++)
        {
            if (rewrites == MaxRewrites)
                throw new FailureException("Redis keeps losing the tokens. Check its maxmemory and eviction policy.");
            Merge(entries);
        }
    }

    // With no replica listed, or one that does not answer, the entries must instead outlast the time to spread.
    private bool IsKeptUntilSpread(Dictionary<string, string> entries)
    {
        RedisKey[] keys = [Entries, Revision, ReplicaList.Key];
        RedisValue[] arguments = [.. Flatten(entries)];
        var listedAtFirst = Replicas.Read();
        var clock = Stopwatch.StartNew();
        while (true)
        {
            var isLastLook = clock.Elapsed >= SpreadTime;
            var spread = (Spread)(int)link.Call(redis => redis.ScriptEvaluate(SpreadScript, keys, arguments));
            if (spread != Spread.Stored)
                return spread == Spread.Acknowledged;
            if (isLastLook)
                break;
            Thread.Sleep(LookInterval);
        }

        Replicas.RemoveSilent(listedAtFirst, ReadRevision());
        return true;
    }
}
