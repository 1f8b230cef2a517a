using FastGeo.Access.Audit;
using FastGeo.Access.Tokens;

namespace FastGeo.Access;

/// <summary>
/// Decides whether a request may go on: by its token, that token's scopes, and then its rate and quota.
/// </summary>
internal sealed class Gatekeeper(TokenSources tokens, Scopes publicScopes, RefusalAudit refusals)
{
    public Admission Admit(Audience audience, Cost cost, Credential credential, RequestTime now) =>
        Noted(Judge(audience, cost, credential, now));

    /// <summary>
    /// Admits a request if any of its secrets would be, or if its scope is public. A proxy passes on its visitor's own
    /// keys beside its token, and those must change nothing.
    /// </summary>
    /// <param name="audience">Who may make it.</param>
    /// <param name="cost">What the token that admits it is charged.</param>
    /// <param name="secrets">One a line.</param>
    /// <param name="now">When it came.</param>
    public Admission AdmitAny(Audience audience, Cost cost, ReadOnlySpan<byte> secrets, RequestTime now)
    {
        Admission closest = default;
        foreach (var line in secrets.Split((byte)'\n'))
        {
            if (secrets[line].IsEmpty)
                continue;

            var admission = Judge(audience, cost, new(secrets[line]), now);
            if (admission.IsAdmitted)
                return admission;
            if (admission.Token is not null && admission.Verdict >= closest.Verdict)
                closest = admission;
        }

        var anonymous = Judge(audience, cost, credential: default, now);
        return anonymous.IsAdmitted ? anonymous : Noted(closest);
    }

    /// <summary>
    /// Counts an amount against a token's quota, or refuses all of it. A caller with no token has none.
    /// </summary>
    public Admission Charge(Token? token, long amount, DateTimeOffset now) =>
        token is null ? new(Verdict.Admitted) : Noted(DrawOnQuota(token, amount, now));

    private static Admission DrawOnQuota(Token token, long amount, DateTimeOffset now)
    {
        var fits = token.Meter.TryCount(amount, token.Terms.Quota, now, out var remaining);
        if (token.Terms.Quota is not { } quota)
            return new(Verdict.Admitted, token);

        var untilReset = quota.ResetAfter(now) - now;
        var allowance = new Allowance(quota.Limit, remaining, (long)Math.Ceiling(untilReset.TotalSeconds));
        return new(fits ? Verdict.Admitted : Verdict.QuotaExceeded, token, allowance);
    }

    private static Admission DrawOnLimits(Token token, Cost cost, RequestTime now)
    {
        Allowance? ofRate = null;
        if (token.Terms.Rate is { } rate)
        {
            var passes = token.Meter.TryPass(rate, now.Uptime, out var remaining);
            ofRate = new(rate, remaining, SecondsToReset: 1);
            if (!passes)
                return new(Verdict.RateLimited, token, ofRate);
        }

        var admission = cost == Cost.One ? DrawOnQuota(token, 1, now.Utc) : new(Verdict.Admitted, token);
        return token.Terms.Quota is null ? admission with { Allowance = ofRate } : admission;
    }

    private Admission Judge(Audience audience, Cost cost, Credential credential, RequestTime now)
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

        return cost == Cost.Free ? new(Verdict.Admitted, token) : DrawOnLimits(token, cost, now);
    }

    private Admission Noted(Admission admission)
    {
        if (!admission.IsAdmitted)
            refusals.Count(admission.Verdict, admission.Token);
        return admission;
    }
}
