namespace FastGeo.Access;

/// <summary>Who may make a request. The default value admits nobody, so no route can be open by accident.</summary>
/// <param name="IsOpen">True if no token is required. Any token that is sent is ignored.</param>
/// <param name="Scope">The scope that the token must have.</param>
internal readonly record struct Audience(bool IsOpen, Scopes? Scope)
{
    public static Audience Everyone => new(IsOpen: true, Scope: null);

    public static Audience AnyToken => With(Scopes.None);

    public static Audience Readers => With(Scopes.Lookup);

    public static Audience Exporters => With(Scopes.Export);

    public static Audience With(Scopes scope) => new(IsOpen: false, scope);
}

/// <summary>How a request counts against a token's rate limit and quota.</summary>
internal enum Cost
{
    Free,

    /// <summary>Counts as one request against the rate limit, and as one lookup against the quota.</summary>
    One,

    /// <summary>
    /// Counts as one request against the rate limit. The quota is charged later, once the addresses have been counted.
    /// </summary>
    PerAddress,
}
