namespace FastGeo.Access.Audit;

/// <summary>
/// Audits the changes that the server finds in its token sources. A command or route records its own change just
/// after making it, so each change waits a moment, and is recorded only if nobody else has.
/// </summary>
internal sealed class EditAudit(AuditLog audit, TimeProvider clock)
{
    private static readonly TimeSpan Wait = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LookBack = TimeSpan.FromMinutes(2);

    private readonly List<AuditEvent> _pending = [];

    public void Note(IReadOnlyCollection<Token> before, IReadOnlyCollection<Token> after)
    {
        var (came, went) = (after.Except(before).ToList(), before.Except(after).ToList());
        var changed = came.Select(token => token.Hash).Intersect(went.Select(token => token.Hash)).ToHashSet();
        lock (_pending)
        {
            _pending.AddRange(
                came.Select(token =>
                    EventOf(changed.Contains(token.Hash) ? AuditEvent.Changed : AuditEvent.Created, token)
                )
            );
            _pending.AddRange(
                went.Where(token => !changed.Contains(token.Hash)).Select(token => EventOf(AuditEvent.Revoked, token))
            );
        }
    }

    public void Flush(bool all)
    {
        var now = clock.GetUtcNow();
        List<AuditEvent> due;
        lock (_pending)
        {
            due = [.. _pending.TakeWhile(each => all || now - each.Time >= Wait)];
            _pending.RemoveRange(0, due.Count);
        }

        if (due.Count == 0)
            return;
        var recorded = audit
            .Latest()
            .TakeWhile(each => now - each.Time < LookBack)
            .Where(each => each.By is not null)
            .Select(each => (each.Action, each.TokenId))
            .ToHashSet();
        audit.Append([.. due.Where(each => !recorded.Contains((each.Action, each.TokenId)))]);
    }

    private AuditEvent EventOf(string action, Token token) =>
        AuditEvent.Of(
            action,
            new(token.Hash, token.Terms),
            new(token.Source.ToString().ToLowerInvariant()),
            clock.GetUtcNow()
        );
}
