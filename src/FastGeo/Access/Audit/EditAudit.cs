using FastGeo.Access.Tokens;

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
        var came = after.Except(before).ToList();
        var went = before.Except(after).ToList();

        // A token whose terms were edited is in both, under one hash.
        var edited = came.Select(token => token.Hash).Intersect(went.Select(token => token.Hash)).ToHashSet();
        lock (_pending)
        {
            foreach (var token in came)
                _pending.Add(EventOf(edited.Contains(token.Hash) ? AuditEvent.Changed : AuditEvent.Created, token));
            foreach (var token in went.Where(token => !edited.Contains(token.Hash)))
                _pending.Add(EventOf(AuditEvent.Revoked, token));
        }
    }

    /// <summary>Writes the changes that have waited their moment, or with <paramref name="all"/> every one.</summary>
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
        AuditEvent.Of(action, new Grant(token.Hash, token.Terms), new Actor(token.SourceName), clock.GetUtcNow());
}
