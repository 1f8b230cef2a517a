using FastGeo.Access.Tokens;

namespace FastGeo.Access.Audit;

/// <summary>The state of the tokens according to the audit log and the baseline when this server started.</summary>
internal sealed class LastKnownTokens
{
    private readonly Dictionary<string, string> _lastActionById = [];
    private Dictionary<TokenHash, Grant>? _ofFile;

    public LastKnownTokens(AuditLog audit, AuditBaseline? baseline)
    {
        try
        {
            var changes = audit.Latest().Where(each => each is { TokenId: not null, Action: not AuditEvent.Refused });
            foreach (var change in changes)
                _lastActionById.TryAdd(change.TokenId!, change.Action);
            _ofFile = baseline?.Read()?.ToDictionary(grant => grant.Hash);
        }
        catch (Exception error) when (FailureException.IsFileError(error))
        {
            // An unreadable log should not prevent startup. The first write reports the error.
        }
    }

    /// <summary>
    /// Returns the unlogged changes between the last known state and the tokens first loaded from a source.
    /// </summary>
    public List<(string Action, Grant Grant)> ChangesTo(TokenSource source, List<Token> tokens)
    {
        var now = tokens.ToDictionary(token => token.Hash, token => token.Grant);

        // Without a baseline, the only detectable change is a token that is present but was last logged as revoked.
        var before = now;
        if (source == TokenSource.File)
        {
            before = _ofFile ?? now;
            _ofFile = null;
        }

        List<(string Action, Grant Grant)> changes = [];
        foreach (var grant in now.Values)
        {
            var earlier = before.GetValueOrDefault(grant.Hash);
            var lastAction = LastActionOn(grant);
            if (lastAction == AuditEvent.Revoked || (lastAction is null && earlier is null))
                changes.Add((AuditEvent.Created, grant));
            else if (earlier is not null && AreDifferent(earlier, grant))
                changes.Add((AuditEvent.Changed, grant));
        }

        foreach (var grant in before.Values)
        {
            if (!now.ContainsKey(grant.Hash) && LastActionOn(grant) != AuditEvent.Revoked)
                changes.Add((AuditEvent.Revoked, grant));
        }

        return changes;
    }

    // Compare the formatted lines too: the baseline stores whole seconds, but a user's file may have fractions.
    private static bool AreDifferent(Grant one, Grant other) =>
        one != other && TokenLine.Format(one) != TokenLine.Format(other);

    private string? LastActionOn(Grant grant) => _lastActionById.GetValueOrDefault(grant.Hash.Id);
}
