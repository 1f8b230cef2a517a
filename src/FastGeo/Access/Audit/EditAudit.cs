using FastGeo.Access.Tokens;
using FastGeo.Files;

namespace FastGeo.Access.Audit;

/// <summary>Writes audit events for the changes that the server detects in its token sources.</summary>
/// <remarks>
/// A command or admin route logs its own change just after making it. To avoid a duplicate event, each detected change
/// is held briefly, and is dropped if the log then has a matching record. Each record matches at most one change, in
/// order.
/// </remarks>
/// <param name="audit">The audit log.</param>
/// <param name="baseline">The token file as it was last audited, or null if the data folder is read-only.</param>
/// <param name="clock">Provides the time of each change.</param>
internal sealed class EditAudit(AuditLog audit, AuditBaseline? baseline, TimeProvider clock)
{
    private static readonly TimeSpan HoldTime = TimeSpan.FromSeconds(1);

    // If a record's change is not detected within this time, it was undone before the server could see it.
    private static readonly TimeSpan RecordLifetime = TimeSpan.FromSeconds(30);

    // Guards the pending changes and baseline. A revocation takes this lock, so it is never held during disk I/O.
    private readonly Lock _pendingLock = new();
    private readonly List<AuditEvent> _changes = [];
    private List<Token>? _unsavedBaseline;

    private readonly LastKnownTokens _lastKnown = new(audit, baseline);
    private readonly Lock _flushing = new();
    private readonly Dictionary<string, List<AuditEvent>> _recordsByToken = [];
    private FileStamp _readUpTo = audit.End;

    public void QueueChanges(TokenSet before, TokenSet after)
    {
        var addedOrChanged = after.All.Where(token => before.Find(token.Hash)?.Terms != token.Terms);
        var removed = before.All.Where(token => after.Find(token.Hash) is null);
        lock (_pendingLock)
        {
            foreach (var token in addedOrChanged)
            {
                var action = before.Find(token.Hash) is null ? AuditEvent.Created : AuditEvent.Changed;
                _changes.Add(EventOf(action, token.Grant, token.Source));
            }

            _changes.AddRange(removed.Select(token => EventOf(AuditEvent.Revoked, token.Grant, token.Source)));
        }
    }

    /// <summary>
    /// Logs any differences between a source's tokens at startup and what the audit log last recorded.
    /// </summary>
    public void LogStartupChanges(TokenSource source, List<Token> tokens)
    {
        var changes = _lastKnown.ChangesTo(source, tokens);
        audit.Add(changes.Select(change => EventOf(change.Action, change.Grant, source)));
    }

    public void QueueBaseline(List<Token> tokens)
    {
        lock (_pendingLock)
            _unsavedBaseline = tokens;
    }

    /// <summary>
    /// Writes the changes that have been held long enough, or every change if <paramref name="all"/> is true.
    /// </summary>
    public void Flush(bool all)
    {
        lock (_flushing)
        {
            // While the log cannot be written, records that match a change may still be queued, so they cannot be read
            // back yet.
            if (!audit.Flush())
                return;

            ReadRecords();
            var (due, fileTokens) = TakeDue(all);
            audit.Add(due.FindAll(change => !TryUseRecordOf(change)));

            var isWritten = audit.Flush();
            if (isWritten && fileTokens is not null)
                SaveBaseline(fileTokens);
        }
    }

    // Removes and returns the changes that are due. Once no change is pending, also returns the token file's tokens to
    // save as the new baseline.
    private (List<AuditEvent> Due, List<Token>? FileTokens) TakeDue(bool all)
    {
        var now = clock.GetUtcNow();
        lock (_pendingLock)
        {
            var due = _changes.TakeWhile(change => all || (now - change.Time).Duration() >= HoldTime).ToList();
            _changes.RemoveRange(0, due.Count);
            return (due, _changes.Count == 0 ? _unsavedBaseline : null);
        }
    }

    private void SaveBaseline(List<Token> tokens)
    {
        baseline?.Save(tokens);
        lock (_pendingLock)
        {
            if (_unsavedBaseline == tokens)
                _unsavedBaseline = null;
        }
    }

    private void ReadRecords()
    {
        foreach (
            var record in audit.ReadAfter(ref _readUpTo).Where(each => each is { By: not null, TokenId: not null })
        )
        {
            _recordsByToken.TryAdd(record.TokenId!, []);
            _recordsByToken[record.TokenId!].Add(record);
        }

        var oldest = clock.GetUtcNow() - RecordLifetime;
        foreach (var (id, _) in _recordsByToken.Where(each => each.Value.TrueForAll(record => record.Time < oldest)))
            _recordsByToken.Remove(id);
    }

    // Consumes the first record that matches a change, along with the token's earlier records. If none matches, the
    // change will be logged after all of the token's records, so they are all discarded. Otherwise a stale record could
    // suppress a later change, and the log's last event for the token would be wrong.
    private bool TryUseRecordOf(AuditEvent change)
    {
        var records = _recordsByToken.GetValueOrDefault(change.TokenId!) ?? [];
        var index = records.FindIndex(record => record.Action == change.Action);
        records.RemoveRange(0, index < 0 ? records.Count : index + 1);
        return index >= 0;
    }

    private AuditEvent EventOf(string action, Grant grant, TokenSource source) =>
        AuditEvent.Of(action, grant, new Actor(source.ToName()), clock.GetUtcNow());
}
