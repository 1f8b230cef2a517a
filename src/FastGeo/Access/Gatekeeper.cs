using FastGeo.Access.Audit;
using FastGeo.Access.Tokens;

namespace FastGeo.Access;

/// <summary>
/// Decides whether to admit a request. It checks the token, the token's scopes, its rate limit and then its quota.
/// </summary>
internal sealed class Gatekeeper(TokenSources tokens, Scopes publicScopes, RefusalAudit refusals)
{
    public Admission Admit(Audience audience, Cost cost, Credential credential, RequestTime now) =>
        CountIfRefused(Decide(audience, cost, credential, now));

    /// <summary>
    /// Admits a request if any one of its secrets is accepted, or if the required scope is public. A proxy forwards its
    /// visitor's own credentials along with the proxy's token, and the visitor's must not affect the verdict.
    /// </summary>
    /// <param name="audience">Who may make the request.</param>
    /// <param name="cost">What to charge to the token that is accepted.</param>
    /// <param name="secrets">The secrets, one per line.</param>
    /// <param name="now">When the request arrived.</param>
    public Admission AdmitAny(Audience audience, Cost cost, ReadOnlySpan<byte> secrets, RequestTime now)
    {
        Admission closest = default;
        foreach (var line in secrets.Split((byte)'\n'))
        {
            if (secrets[line].IsEmpty)
                continue;

            var admission = Decide(audience, cost, new(secrets[line]), now);
            if (admission.IsAdmitted)
                return admission;
            if (admission.Token is not null && admission.Verdict >= closest.Verdict)
                closest = admission;
        }

        var anonymous = Decide(audience, cost, credential: default, now);
        return anonymous.IsAdmitted ? anonymous : CountIfRefused(closest);
    }

    /// <summary>
    /// Charges an amount to a token's quota, or refuses the whole amount if it does not fit. A caller without a token
    /// has no quota.
    /// </summary>
    public Admission Charge(Token? token, long amount, DateTimeOffset now) =>
        token is null ? new(Verdict.Admitted) : CountIfRefused(ChargeQuota(token, amount, now));

    private static Admission ChargeQuota(Token token, long amount, DateTimeOffset now)
    {
        var fits = token.Meter.TryCount(amount, token.Terms.Quota, now, out var remaining);
        if (token.Terms.Quota is not { } quota)
            return new(Verdict.Admitted, token);

        var untilReset = quota.ResetAfter(now) - now;
        var allowance = new Allowance(quota.Limit, remaining, (long)Math.Ceiling(untilReset.TotalSeconds));
        return new(fits ? Verdict.Admitted : Verdict.QuotaExceeded, token, allowance);
    }

    private static Admission ChargeLimits(Token token, Cost cost, RequestTime now)
    {
        Allowance? rateAllowance = null;
        if (token.Terms.Rate is { } rate)
        {
            var passes = token.Meter.TryAdmit(rate, now.Uptime, out var remaining);
            rateAllowance = new(rate, remaining, SecondsToReset: 1);
            if (!passes)
                return new(Verdict.RateLimited, token, rateAllowance);
        }

        var admission = cost == Cost.One ? ChargeQuota(token, 1, now.Utc) : new(Verdict.Admitted, token);
        return token.Terms.Quota is null ? admission with { Allowance = rateAllowance } : admission;
    }

    private Admission Decide(Audience audience, Cost cost, Credential credential, RequestTime now)
    {
        if (audience.IsOpen)
            return new(Verdict.Admitted);

        // An audience that is neither open nor names a scope was never set, and admits nobody.
        if (audience.Scope is not { } scope)
            return new(Verdict.Unauthorized);

        var isPublic = (publicScopes & scope) != 0;
        if (!credential.IsGiven)
            return new(isPublic ? Verdict.Admitted : Verdict.Unauthorized);

        var token = tokens.Current.Find(credential.Secret);
        if (token is null || token.HasExpired(now.Utc))
            return new(Verdict.Unauthorized, token);
        if (!isPublic && !token.Allows(scope))
            return new(Verdict.Forbidden, token);

        return cost == Cost.Free ? new(Verdict.Admitted, token) : ChargeLimits(token, cost, now);
    }

    private Admission CountIfRefused(Admission admission)
    {
        if (!admission.IsAdmitted)
            refusals.Count(admission.Verdict, admission.Token);
        return admission;
    }
}
