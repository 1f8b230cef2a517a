using FastGeo.Access.Usage;

namespace FastGeo.Access.Tokens;

internal enum TokenSource
{
    File,
    Environment,
    Redis,
}

internal static class TokenSourceNames
{
    /// <summary>Returns the source's name as it appears in reports and the audit log.</summary>
    public static string ToName(this TokenSource source) => source.ToString().ToLowerInvariant();
}

/// <summary>
/// A loaded token: its terms, precomputed for fast checks on each request, and its usage meter, which survives reloads.
/// </summary>
internal sealed class Token
{
    private readonly long _expiryTicks;
    private readonly Scopes _allowed;

    public Token(Grant grant, TokenSource source, UsageBook usage)
    {
        Hash = grant.Hash;
        Id = grant.Hash.Id;
        Terms = grant.Terms;
        Source = source;
        Meter = usage.MeterOf(Id);
        _expiryTicks = Terms.Expires?.UtcTicks ?? long.MaxValue;
        _allowed = Terms.Scopes.HasFlag(Scopes.Admin) ? Scopes.All : Terms.Scopes;
    }

    public TokenHash Hash { get; }

    public string Id { get; }

    public TokenTerms Terms { get; }

    public Grant Grant => new(Hash, Terms);

    public TokenSource Source { get; }

    public Meter Meter { get; }

    public bool HasExpired(DateTimeOffset now) => now.UtcTicks >= _expiryTicks;

    public bool Allows(Scopes scope) => (_allowed & scope) == scope;
}
