using FastGeo.Access.Tokens;

namespace FastGeo.Access;

/// <summary>
/// The outcome of an access check. The order matters: a higher value means that the request passed more checks.
/// </summary>
internal enum Verdict
{
    /// <summary>The token is missing, unknown or expired.</summary>
    Unauthorized,

    /// <summary>The token lacks the scope.</summary>
    Forbidden,
    RateLimited,
    QuotaExceeded,
    Admitted,
}

/// <summary>The current state of a token's rate limit or quota.</summary>
internal readonly record struct Allowance(long Limit, long Remaining, long SecondsToReset);

/// <summary>The <see cref="Gatekeeper"/>'s decision on one request. The default value is a refusal.</summary>
/// <param name="Verdict">Whether the request is admitted, or why it is refused.</param>
/// <param name="Token">The caller's token if it was recognized, even if the request was refused.</param>
/// <param name="Allowance">
/// The limit that the request exceeded, if any. Otherwise the token's quota, or its rate limit if it has no quota.
/// </param>
internal readonly record struct Admission(Verdict Verdict, Token? Token = null, Allowance? Allowance = null)
{
    public bool IsAdmitted => Verdict == Verdict.Admitted;
}
