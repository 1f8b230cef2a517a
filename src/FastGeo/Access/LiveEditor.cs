using FastGeo.Access.Audit;
using FastGeo.Access.Redis;
using FastGeo.Access.Tokens;
using FastGeo.Background;

namespace FastGeo.Access;

/// <summary>
/// Creates and revokes tokens inside a running server. Each change takes effect before its method returns.
/// </summary>
internal sealed class LiveEditor(
    TokenEditor editor,
    TokenSources tokens,
    TokenFileLoader loader,
    Replica? replica,
    AuditLog audit
)
{
    private static readonly TimeSpan AuditTimeout = TimeSpan.FromSeconds(1);

    public bool CanCreate => editor.CanCreate;

    public Token Create(string secret, TokenTerms terms, Actor actor)
    {
        var grant = editor.Create(secret, terms, actor);
        if (replica is null)
            loader.RefreshIfSettled();
        else
            replica.AddStored(grant);

        FlushAudit();
        return tokens.Current.Find(grant.Hash) ?? new(grant, editor.Destination, new());
    }

    /// <summary>
    /// Blocks the matching tokens on this server first, and only then removes them from their stores. Returns whether
    /// any token matched.
    /// </summary>
    /// <exception cref="FailureException">A store could not be changed.</exception>
    public bool Revoke(Revocation revocation, Actor actor)
    {
        var blocked = tokens.Block(revocation.Matches);
        var (removed, error) = editor.Revoke(revocation, actor);

        // The stores may have held tokens that another process had just created. This server may have loaded them since
        // the first Block call, so block those too.
        var removedHashes = removed.Select(grant => grant.Hash).ToHashSet();
        _ = tokens.Block((hash, _) => removedHashes.Contains(hash));

        var unstored = blocked.FindAll(token => !removedHashes.Contains(token.Hash));
        if (error is ReadOnlyTokensException)
        {
            tokens.Unblock(unstored.Where(token => token.Source == TokenSource.File));
            unstored.RemoveAll(token => token.Source == TokenSource.File);
        }

        editor.Record(unstored.Select(token => token.Grant), AuditEvent.Revoked, actor);
        replica?.RevokeLater(blocked.Where(token => token.Source == TokenSource.Redis));
        loader.RefreshIfSettled();
        FlushAudit();

        var count = removed.Count + unstored.Count;
        if (error is null)
            return count > 0;
        if (error is ReadOnlyTokensException || count == 0)
            throw error;
        throw new FailureException(
            $"{count} token(s) no longer work on this server, but a restart may undo that. {error.Message}",
            error
        );
    }

    // Wait for the write, so that the caller normally finds its change in the audit log. The timeout keeps a hung write
    // from blocking the caller.
    private void FlushAudit() => _ = BackgroundJobs.RunOnNewThread(audit.Flush).Wait(AuditTimeout);
}
