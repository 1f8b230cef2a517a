using FastGeo.Access.Audit;
using FastGeo.Access.Tokens;

namespace FastGeo.Access;

/// <summary>
/// Decides whether a request may go on: by its token, that token's scopes, and then its rate and quota.
/// </summary>
internal sealed class Gatekeeper(TokenSources tokens, Scopes publicScopes, RefusalAudit refusals)
{
    public Admission Admit(Audience audience, Cost cost, Credential credential, Moment now)
    {
        if (audience.IsOpen)
            return new(Verdict.Admitted);

        // An audience that is neither open nor names a scope was never set, and admits nobody.
        if (audience.Scope is not { } scope)
            return Refuse(Verdict.Unauthorized);

        var isPublic = (publicScopes & scope) != 0;
        if (!credential.IsGiven)
            return isPublic ? new(Verdict.Admitted) : Refuse(Verdict.Unauthorized);

        var token = tokens.Current.Find(credential.Secret);
        if (token is null || token.HasExpired(now.Utc))
            return Refuse(Verdict.Unauthorized, token);
        if (!isPublic && !token.Allows(scope))
            return Refuse(Verdict.Forbidden, token);
        return cost == Cost.Free ? new(Verdict.Admitted, token) : DrawOnLimits(token, cost, now);
    }

    /// <summary>
    /// Counts an amount against a token's quota, or refuses all of it. A caller with no token has none.
    /// </summary>
    public Admission Charge(Token? token, long amount, DateTimeOffset now)
    {
        if (token is null)
            return new(Verdict.Admitted);

        var fits = token.Meter.TryCount(amount, token.Terms.Quota, now, out var remaining);
        if (token.Terms.Quota is not { } quota)
            return new(Verdict.Admitted, token);

        var untilReset = quota.ResetAfter(now) - now;
        var allowance = new Allowance(quota.Limit, remaining, (long)Math.Ceiling(untilReset.TotalSeconds));
        return fits ? new(Verdict.Admitted, token, allowance) : Refuse(Verdict.QuotaExceeded, token, allowance);
    }

    private Admission DrawOnLimits(Token token, Cost cost, Moment now)
    {
        Allowance? ofRate = null;
        if (token.Terms.Rate is { } rate)
        {
            var passes = token.Meter.TryPass(rate, now.Uptime, out var remaining);
            ofRate = new(rate, remaining, SecondsToReset: 1);
            if (!passes)
                return Refuse(Verdict.RateLimited, token, ofRate);
        }

        var admission = cost == Cost.One ? Charge(token, 1, now.Utc) : new(Verdict.Admitted, token);
        return token.Terms.Quota is null ? admission with { Allowance = ofRate } : admission;
    }

    private Admission Refuse(Verdict verdict, Token? token = null, Allowance? allowance = null)
    {
        refusals.Count(verdict, token);
        return new(verdict, token, allowance);
    }
}
