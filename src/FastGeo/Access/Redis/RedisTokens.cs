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
/// without conflict, so a replica can put back whatever a restarted Redis has lost, revocations included.
/// </remarks>
internal sealed class RedisTokens(RedisLink link)
{
    private const string Revoked = "revoked";

    private const string MergeScript = """
        for i = 2, #ARGV, 2 do
          redis.call(ARGV[i + 1] == 'revoked' and 'HSET' or 'HSETNX', KEYS[1], ARGV[i], ARGV[i + 1])
        end
        redis.call('SET', KEYS[2], ARGV[1])
        """;

    private static readonly RedisKey Entries = RedisLink.Prefix + "tokens";
    private static readonly RedisKey Revision = RedisLink.Prefix + "revision";

    private readonly Dictionary<string, string> _known = [];
    private string? _revision;

    public List<Grant> Read() => GrantsIn(ReadEntries());

    public void Add(Grant grant) => Merge([new(grant.Hash.ToString(), TokenLine.Format(grant))]);

    public List<Grant> Remove(Func<TokenHash, TokenTerms?, bool> matches)
    {
        var removed = Read().FindAll(grant => matches(grant.Hash, grant.Terms));
        Merge(removed.Select(grant => KeyValuePair.Create(grant.Hash.ToString(), Revoked)));
        return removed;
    }

    /// <summary>
    /// Brings this replica and Redis up to date with each other, and hands over the tokens if they may have changed.
    /// </summary>
    /// <returns>How many entries Redis had lost.</returns>
    public int Reconcile(Action<List<Grant>> apply)
    {
        lock (_known)
        {
            var revision = link.Call(redis => (string?)redis.StringGet(Revision)) ?? "";
            if (revision == _revision)
                return 0;

            var stored = ReadEntries();
            foreach (var (hash, line) in stored.Where(entry => _known.GetValueOrDefault(entry.Key) != Revoked))
                _known[hash] = line;
            apply(GrantsIn(_known));

            var lost = _known.Where(entry => stored.GetValueOrDefault(entry.Key) != entry.Value).ToList();
            Merge(lost);
            _revision = lost.Count == 0 ? revision : null;
            return lost.Count;
        }
    }

    private static List<Grant> GrantsIn(Dictionary<string, string> entries) =>
        [
            .. entries
                .Values.Where(line => line != Revoked)
                .Select(line => TokenLine.Parse(Encoding.UTF8.GetBytes(line)).Grant)
                .OfType<Grant>()
                .OrderBy(grant => grant.Terms.Created),
        ];

    private Dictionary<string, string> ReadEntries() =>
        link.Call(redis => redis.HashGetAll(Entries)).ToStringDictionary();

    // The revision is random, not a count, so that a Redis which starts again from nothing never repeats one.
    private void Merge(IEnumerable<KeyValuePair<string, string>> entries)
    {
        foreach (var batch in entries.Chunk(1000))
        {
            RedisValue[] arguments =
            [
                RandomNumberGenerator.GetHexString(16),
                .. batch.SelectMany(entry => new RedisValue[] { entry.Key, entry.Value }),
            ];
            link.Call(redis => redis.ScriptEvaluate(MergeScript, [Entries, Revision], arguments));
        }
    }
}
