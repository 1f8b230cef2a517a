using FastGeo.Access.Audit;
using FastGeo.Access.Usage;

namespace FastGeo.Access.Tokens;

/// <summary>Joins the tokens of the file, the environment and Redis into the set in force.</summary>
/// <remarks>
/// Every revocation passes through here, so all of it works in memory, and waits for no disk or server.
/// </remarks>
internal sealed class TokenSources(UsageBook usage, EditAudit edits)
{
    private readonly SortedDictionary<TokenSource, List<Token>> _parts = [];
    private readonly HashSet<TokenHash> _blocked = [];
    private readonly Lock _changing = new();

    // The tokens of all sources, the barred ones too.
    private TokenSet _offered = new([]);
    private volatile TokenSet _current = new([]);

    public TokenSet Current => _current;

    /// <summary>The tokens that one source gave last.</summary>
    public IReadOnlyList<Token> Of(TokenSource source)
    {
        lock (_changing)
            return _parts.GetValueOrDefault(source) ?? [];
    }

    /// <summary>Replaces the tokens of one source.</summary>
    public void Set(TokenSource source, IEnumerable<Grant> grants)
    {
        lock (_changing)
        {
            var earlier = _parts.GetValueOrDefault(source)?.ToDictionary(token => token.Hash);
            var tokens = grants
                .DistinctBy(grant => grant.Hash)
                .Select(grant => KeptOrNew(grant, earlier?.GetValueOrDefault(grant.Hash)))
                .ToList();
            _parts[source] = tokens;

            var before = _offered;
            _offered = new(_parts.Values.SelectMany(part => part));
            _blocked.RemoveWhere(hash => _offered.Find(hash) is null);
            Publish();

            if (earlier is null)
                edits.NoteFirst(source, tokens);
            else
                edits.Note(before, _offered);
            if (source == TokenSource.File)
                edits.NoteFileTokens(tokens);
        }

        // An unchanged token stays the same object, which spares a large file its garbage.
        Token KeptOrNew(Grant grant, Token? known) => known?.Terms == grant.Terms ? known : new(grant, source, usage);
    }

    /// <summary>
    /// Stops tokens at once, ahead of their store, and returns them. Each stays barred until no source has it. The
    /// environment's token cannot be revoked, so it is left alone.
    /// </summary>
    public List<Token> Block(TokenMatch matches)
    {
        lock (_changing)
        {
            var fixedOnes = Of(TokenSource.Environment).Select(token => token.Hash).ToHashSet();
            var tokens = _current
                .All.Where(token => matches(token.Hash, token.Terms) && !fixedOnes.Contains(token.Hash))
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
        _current = _blocked.Count == 0 ? _offered : new(_offered.All.Where(token => !_blocked.Contains(token.Hash)));
}
