using System.Collections.Concurrent;
using FastGeo.Access.Tokens;

namespace FastGeo.Access.Redis;

/// <summary>
/// This replica's copy of the shared tokens and revocations. It is used to repair Redis after data loss.
/// </summary>
/// <param name="shared">The copy in Redis.</param>
/// <param name="apply">Called with the tokens whenever they may have changed.</param>
internal sealed class TokenCopy(RedisTokens shared, Action<List<Grant>> apply)
{
    private readonly ConcurrentDictionary<string, string> _known = [];
    private readonly ConcurrentDictionary<string, string> _unsent = [];
    private readonly Lock _applying = new();
    private int _storedCount = -1;

    /// <summary>The revision at which the two copies were last found equal.</summary>
    public string? Revision { get; private set; }

    /// <summary>Adds a token that is already stored in Redis.</summary>
    public void AddStored(Grant grant)
    {
        _known.TryAdd(grant.Hash.ToString(), TokenLine.Format(grant));
        Apply();
    }

    /// <summary>
    /// Queues a revocation. <see cref="Reconcile"/> applies it to Redis and to this copy once Redis is reachable.
    /// </summary>
    public void Revoke(TokenHash hash) => _unsent[hash.ToString()] = RedisTokens.Revoked;

    /// <summary>
    /// Merges this copy and the copy in Redis in both directions. Only one thread may call this at a time.
    /// </summary>
    /// <returns>A description of what Redis had lost, or null if it had lost nothing.</returns>
    public string? Reconcile()
    {
        SendRevocations();

        // Redis can lose the tokens and keep the revision key, so compare the number of entries too.
        var revision = shared.ReadRevision();
        if (revision == Revision && shared.CountEntries() == _storedCount)
            return null;

        var knownBefore = _known.ToArray();
        var stored = shared.ReadEntries();
        foreach (var (hash, line) in stored.Where(entry => _known.GetValueOrDefault(entry.Key) != RedisTokens.Revoked))
            _known[hash] = line;
        Apply();

        var lost = knownBefore.Where(entry => IsLost(entry, stored)).ToDictionary();
        var isRevisionLost = revision is null && stored.Count > 0;
        if (lost.Count == 0 && !isRevisionLost)
        {
            Revision = revision;
            _storedCount = stored.Count;
            return null;
        }

        _storedCount = -1;
        shared.Merge(lost);
        return lost.Count > 0 ? $"{lost.Count} token(s) or revocation(s)" : "the revision of the tokens";
    }

    private static bool IsLost(KeyValuePair<string, string> known, Dictionary<string, string> stored) =>
        !stored.TryGetValue(known.Key, out var line) || (known.Value == RedisTokens.Revoked && line != known.Value);

    private void SendRevocations()
    {
        if (_unsent.IsEmpty)
            return;

        var marks = _unsent.ToArray();
        var unknown = marks.Where(mark => _known.GetValueOrDefault(mark.Key) != mark.Value).ToDictionary();
        if (unknown.Count > 0)
            shared.Merge(unknown);
        foreach (var (hash, mark) in marks)
        {
            _known[hash] = mark;
            _unsent.TryRemove(hash, out _);
        }
    }

    private void Apply()
    {
        lock (_applying)
            apply(RedisTokens.GrantsIn(_known));
    }
}
