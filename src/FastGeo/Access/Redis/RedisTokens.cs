using System.Diagnostics;
using System.Security.Cryptography;
using System.Text;
using FastGeo.Access.Tokens;
using StackExchange.Redis;

namespace FastGeo.Access.Redis;

/// <summary>
/// The tokens that replicas share. They are stored in a Redis hash that maps each token's SHA-256 to its line in token
/// file format, or to the marker <see cref="Revoked"/>.
/// </summary>
/// <remarks>
/// An entry only ever changes from absent to a token line to revoked. This makes the hash a two-phase set, a CRDT: any
/// two copies merge without conflict, so a replica can restore whatever Redis has lost. A replica can restore only what
/// it has read, so a change is not complete until every replica has acknowledged it.
/// </remarks>
internal sealed class RedisTokens(RedisLink link)
{
    public const string Revoked = "revoked";

    /// <summary>The propagation delay. Every replica that can reach Redis reads a change within this time.</summary>
    public static readonly TimeSpan PropagationDelay = TimeSpan.FromSeconds(2);

    private const int EntriesPerCall = 1000;
    private const int MaxRewrites = 10;

    private const string MergeScript = """
        for i = 2, #ARGV, 2 do
          redis.call(ARGV[i + 1] == 'revoked' and 'HSET' or 'HSETNX', KEYS[1], ARGV[i], ARGV[i + 1])
        end
        redis.call('SET', KEYS[2], ARGV[1])
        """;

    // Returns a Propagation value: Lost if an entry is no longer in Redis, Acknowledged if replicas are listed and all
    // of them have the current revision, and otherwise Stored.
    private const string PropagationScript = """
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

    // Falls back to the slower HGETALL if the user's ACL does not allow HLEN.
    private const string CountScript = """
        local count = redis.pcall('HLEN', KEYS[1])
        if type(count) == 'number' then return count end
        return #redis.call('HGETALL', KEYS[1]) / 2
        """;

    private static readonly RedisKey Entries = RedisLink.Prefix + "tokens";
    private static readonly RedisKey Revision = RedisLink.Prefix + "revision";
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(20);

    private enum Propagation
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
        WaitUntilPropagated(entry);
    }

    /// <summary>
    /// Revokes the matching tokens, and calls <paramref name="whenStored"/> with each batch as soon as Redis has stored
    /// it.
    /// </summary>
    public void Remove(TokenMatch matches, Action<List<Grant>> whenStored)
    {
        // Redis may have just lost some of the tokens. The replicas restore those during the first round, so search
        // again after each round.
        var found = ReadMatches();
        do
        {
            var marks = found
                .DistinctBy(grant => grant.Hash)
                .ToDictionary(grant => grant.Hash.ToString(), _ => Revoked);
            Merge(marks);
            whenStored(found);
            WaitUntilPropagated(marks);
            found = ReadMatches();
        } while (found.Count > 0);

        List<Grant> ReadMatches() => Read().FindAll(grant => matches(grant.Hash, grant.Terms));
    }

    /// <summary>Prompts the running replicas to restore anything that Redis has lost, and waits for them.</summary>
    public void CatchUp()
    {
        Merge([]);
        WaitUntilPropagated([]);
    }

    /// <summary>Merges entries into Redis. Sets a new revision even if there are no entries.</summary>
    public void Merge(Dictionary<string, string> entries)
    {
        foreach (var batch in entries.Chunk(EntriesPerCall).DefaultIfEmpty([]))
        {
            // The revision is random rather than a counter, so that it never repeats after Redis restarts empty.
            RedisValue[] arguments = [RandomNumberGenerator.GetHexString(16), .. Flatten(batch)];
            link.Call(redis => redis.ScriptEvaluate(MergeScript, [Entries, Revision], arguments));
        }
    }

    private static IEnumerable<RedisValue> Flatten(IEnumerable<KeyValuePair<string, string>> entries) =>
        entries.SelectMany(entry => new RedisValue[] { entry.Key, entry.Value });

    private void WaitUntilPropagated(Dictionary<string, string> entries)
    {
        for (var rewrites = 0; !TryWaitUntilPropagated(entries); rewrites++)
        {
            if (rewrites == MaxRewrites)
                throw new FailureException("Redis keeps losing the tokens. Check its maxmemory and eviction policy.");
            Merge(entries);
        }
    }

    // Waits for every replica to acknowledge the entries, and returns false if Redis loses them first. If no replica is
    // listed, or one does not respond, waits out the propagation delay and checks that the entries remain.
    private bool TryWaitUntilPropagated(Dictionary<string, string> entries)
    {
        RedisKey[] keys = [Entries, Revision, ReplicaList.Key];
        RedisValue[] arguments = [.. Flatten(entries)];
        var listedAtFirst = Replicas.Read();
        var clock = Stopwatch.StartNew();
        while (true)
        {
            var isLastPoll = clock.Elapsed >= PropagationDelay;
            var state = (Propagation)(int)link.Call(redis => redis.ScriptEvaluate(PropagationScript, keys, arguments));
            if (state != Propagation.Stored)
                return state == Propagation.Acknowledged;
            if (isLastPoll)
                break;
            Thread.Sleep(PollInterval);
        }

        Replicas.RemoveUnresponsive(listedAtFirst, ReadRevision());
        return true;
    }
}
