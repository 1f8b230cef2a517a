using FastGeo.Access.Audit;
using FastGeo.Access.Usage;

namespace FastGeo.Access.Tokens;

/// <summary>Combines the tokens from the file, the environment and Redis into the active set.</summary>
/// <remarks>
/// Every revocation goes through this class, so it works only in memory and never waits for the disk or Redis.
/// </remarks>
internal sealed class TokenSources(UsageBook usage, EditAudit edits)
{
    private readonly SortedDictionary<TokenSource, List<Token>> _tokensBySource = [];
    private readonly HashSet<TokenHash> _blocked = [];
    private readonly Lock _changing = new();

    // The tokens from all sources, including blocked tokens.
    private TokenSet _loaded = new([]);
    private volatile TokenSet _current = new([]);

    public TokenSet Current => _current;

    /// <summary>Returns the tokens most recently loaded from one source.</summary>
    public IReadOnlyList<Token> Of(TokenSource source)
    {
        lock (_changing)
            return _tokensBySource.GetValueOrDefault(source) ?? [];
    }

    /// <summary>Replaces the tokens of one source.</summary>
    public void Set(TokenSource source, IEnumerable<Grant> grants)
    {
        lock (_changing)
        {
            var earlier = _tokensBySource.GetValueOrDefault(source)?.ToDictionary(token => token.Hash);
            var tokens = grants
                .DistinctBy(grant => grant.Hash)
                .Select(grant => KeptOrNew(grant, earlier?.GetValueOrDefault(grant.Hash)))
                .ToList();
            _tokensBySource[source] = tokens;

            var before = _loaded;
            _loaded = new(_tokensBySource.Values.SelectMany(part => part));
            _blocked.RemoveWhere(hash => _loaded.Find(hash) is null);
            Publish();

            if (earlier is null)
                edits.LogStartupChanges(source, tokens);
            else
                edits.QueueChanges(before, _loaded);
            if (source == TokenSource.File)
                edits.QueueBaseline(tokens);
        }

        // Reuse the object for an unchanged token, so that reloading a large file creates less garbage.
        Token KeptOrNew(Grant grant, Token? known) => known?.Terms == grant.Terms ? known : new(grant, source, usage);
    }

    /// <summary>
    /// Blocks the matching tokens immediately, before their store is changed, and returns them. A token stays blocked
    /// until no source has it. The token from the environment cannot be revoked, so it is never blocked.
    /// </summary>
    public List<Token> Block(TokenMatch matches)
    {
        lock (_changing)
        {
            var irrevocable = Of(TokenSource.Environment).Select(token => token.Hash).ToHashSet();
            var tokens = _current
                .All.Where(token => matches(token.Hash, token.Terms) && !irrevocable.Contains(token.Hash))
                .ToList();
            _blocked.UnionWith(tokens.Select(token => token.Hash));
            Publish();
            return tokens;
        }
    }

    public void Unblock(IEnumerable<Token> tokens)
    {
        lock (_changing)
        {
            _blocked.ExceptWith(tokens.Select(token => token.Hash));
            Publish();
        }
    }

    private void Publish() =>
        _current = _blocked.Count == 0 ? _loaded : new(_loaded.All.Where(token => !_blocked.Contains(token.Hash)));
}
