using System.Buffers;
using System.Buffers.Text;
using FastGeo.Access;
using FastGeo.Access.Audit;
using FastGeo.Lookup;
using FastGeo.Text;

namespace FastGeo.Http;

/// <summary>Decides whether a request may go on: its token, that token's scopes, then its rate and quota.</summary>
internal sealed class Gate(TokenSources tokens, Scopes publicScopes, RefusalAudit refusals)
{
    /// <summary>Lets a request in, or makes the reply its refusal.</summary>
    public bool Admit(Route route, in Request request, Reply reply)
    {
        if (route.Audience.IsOpen)
            return true;
        if (route.Audience.Scope is not { } scope)
            return Refuse(Errors.Unauthorized, reply);
        if (scope is Scopes.None or Scopes.Admin)
            reply.Headers.Append(Reply.NoStore);

        var isPublic = (publicScopes & scope) != 0;
        if (!TryFindSecret(request, reply.Decoded, out var secret))
            return isPublic || Refuse(Errors.Unauthorized, reply);

        var token = reply.Token = tokens.Current.Find(secret);
        if (token is null || token.HasExpired(request.Moment.Utc))
            return Refuse(Errors.Unauthorized, reply);
        if (!isPublic && !token.Allows(scope))
            return Refuse(Errors.Forbidden(scope.ToNames()[0]), reply);
        if (route.Cost == Cost.Free)
            return true;
        return (token.Terms.Rate is not { } rate || PassRate(token, rate, request.Moment, reply))
            && (route.Cost == Cost.PerAddress || Charge(1, request.Moment.Utc, reply));
    }

    /// <summary>Counts an amount against the reply's token, or refuses all of it.</summary>
    public bool Charge(long amount, DateTimeOffset now, Reply reply)
    {
        if (reply.Token is not { } token)
            return true;
        var fits = token.Meter.TryCount(amount, token.Terms.Quota, now, out var remaining);
        if (token.Terms.Quota is not { } quota)
            return true;

        var reset = (long)Math.Ceiling((quota.ResetAfter(now) - now).TotalSeconds);
        AddLimitHeaders(quota.Limit, remaining, reset, fits, reply);
        return fits || Refuse(Errors.QuotaExceeded, reply);
    }

    // Authorization comes last, because a proxy may pass on one that was meant for another service.
    private static bool TryFindSecret(in Request request, ByteBuffer scratch, out ReadOnlySpan<byte> secret)
    {
        secret =
            !request.Query.ApiKey.IsEmpty ? request.Query.ApiKey
            : !request.Query.Token.IsEmpty ? request.Query.Token
            : request.ApiKey;
        if (!secret.IsEmpty || request.Authorization.IndexOf((byte)' ') is not (> 0 and var space))
            return !secret.IsEmpty;

        var scheme = request.Authorization[..space];
        secret = request.Authorization[space..].TrimStart((byte)' ');
        if (!scheme.Is("Basic"u8))
            return scheme.Is("Bearer"u8) || scheme.Is("Token"u8);

        var login = scratch.GetSpan(secret.Length);
        if (Base64.DecodeFromUtf8(secret, login, out _, out var length) == OperationStatus.Done)
        {
            scratch.Advance(length);
            var colon = login[..length].IndexOf((byte)':');
            secret = colon >= 0 && colon == length - 1 ? login[..colon] : login[(colon + 1)..length];
        }

        return true;
    }

    private static void AddLimitHeaders(long limit, long remaining, long resetSeconds, bool admitted, Reply reply)
    {
        reply.AddHeader("X-RateLimit-Limit"u8, limit);
        reply.AddHeader("X-RateLimit-Remaining"u8, remaining);
        reply.AddHeader("X-RateLimit-Reset"u8, resetSeconds);
        if (!admitted)
            reply.AddHeader("Retry-After"u8, resetSeconds);
    }

    // The headers describe the limit that refused, and otherwise the quota where there is one.
    private bool PassRate(Token token, int rate, Moment moment, Reply reply)
    {
        var passes = token.Meter.TryPass(rate, moment.Uptime, out var remaining);
        if (!passes || token.Terms.Quota is null)
            AddLimitHeaders(rate, remaining, 1, passes, reply);
        return passes || Refuse(Errors.RateLimited, reply);
    }

    private bool Refuse(Problem problem, Reply reply)
    {
        refusals.Count(problem.Code, reply.Token);
        reply.Fail(problem);
        return false;
    }
}
