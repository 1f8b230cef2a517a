using FastGeo.Access.Audit;
using FastGeo.Access.Redis;
using FastGeo.Access.Tokens;
using FastGeo.Background;

namespace FastGeo.Access;

/// <summary>
/// Makes and revokes tokens inside a running server, where each change is in force before it returns.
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
            loader.RefreshIfAtRest();
        else
            replica.Learn(grant);

        FlushAudit();
        return tokens.Current.Find(grant.Hash) ?? new(grant, editor.Destination, new());
    }

    /// <summary>
    /// Stops the tokens here first, and only then tells their stores. Returns whether there were any.
    /// </summary>
    /// <exception cref="FailureException">A store could not be changed.</exception>
    public bool Revoke(Revocation revocation, Actor actor)
    {
        var blocked = tokens.Block(revocation.Matches);
        var (removed, error) = editor.Revoke(revocation, actor);

        // These were made elsewhere a moment ago, and may have arrived since.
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
        loader.RefreshIfAtRest();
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

    // The usual caller finds the change in the log afterwards, and none is held up by a log that hangs.
    private void FlushAudit() => _ = BackgroundJobs.RunOnNewThread(audit.Flush).Wait(AuditTimeout);
}
