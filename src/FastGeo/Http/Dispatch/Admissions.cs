using FastGeo.Access;
using FastGeo.Http.Messages;
using FastGeo.Summaries;

namespace FastGeo.Http.Dispatch;

/// <summary>Turns the <see cref="Gatekeeper"/>'s decision into a status and headers.</summary>
internal static class Admissions
{
    /// <summary>
    /// Records the caller's token and adds its rate-limit headers. If the request was refused, writes the error.
    /// </summary>
    public static void Apply(in Admission admission, Exchange exchange)
    {
        exchange.Token = admission.Token;
        if (admission.Allowance is { } allowance)
            AddHeaders(allowance, admission.IsAdmitted, exchange.Reply);
        if (!admission.IsAdmitted)
            exchange.Fail(ProblemOf(admission.Verdict, exchange.Route!));
    }

    private static void AddHeaders(Allowance allowance, bool isAdmitted, Reply reply)
    {
        reply.AddHeader("X-RateLimit-Limit"u8, allowance.Limit);
        reply.AddHeader("X-RateLimit-Remaining"u8, allowance.Remaining);
        reply.AddHeader("X-RateLimit-Reset"u8, allowance.SecondsToReset);
        if (!isAdmitted)
            reply.AddHeader("Retry-After"u8, allowance.SecondsToReset);
    }

    private static Problem ProblemOf(Verdict verdict, Route route) =>
        verdict switch
        {
            Verdict.Forbidden => Errors.Forbidden(route.Audience.Scope!.Value.ToNames()[0]),
            Verdict.RateLimited => Errors.RateLimited,
            Verdict.QuotaExceeded => Errors.QuotaExceeded,
            _ => Errors.Unauthorized,
        };
}
