using FastGeo.Summaries;

namespace FastGeo.Http.Messages;

/// <summary>
/// The API's errors and their status codes. No message echoes the request, which could contain a token.
/// </summary>
internal static class Errors
{
    public static readonly Problem Unauthorized = new("unauthorized", "Unauthorized");
    public static readonly Problem RateLimited = new(
        "rate_limited",
        "The token's rate is used up. Try again in a second."
    );
    public static readonly Problem QuotaExceeded = new(
        "quota_exceeded",
        "The request does not fit in what is left of the token's quota."
    );
    public static readonly Problem Denied = new("denied", "Access denied.");
    public static readonly Problem NoPolicy = NotFound("No policy has this name.");
    public static readonly Problem AddressMissing = new("address_missing", "IP address not provided");
    public static readonly Problem NoRoute = NotFound("There is no such route. /openapi.json lists them.");
    public static readonly Problem MethodNotAllowed = new(
        "method_not_allowed",
        "The route does not take this method. The Allow header lists those it does."
    );
    public static readonly Problem Internal = new(
        "internal_error",
        "The server failed to answer. Its log has the cause."
    );

    public static Problem Forbidden(string scope) => new("forbidden", $"The token lacks the {scope} scope.");

    public static Problem Parameter(string message) => new("parameter_invalid", message);

    public static Problem Body(string message) => new("body_invalid", message);

    public static Problem NotFound(string message) => new("not_found", message);

    public static Problem TooLarge(string message) => new("too_large", message);

    public static Problem ReadOnly(string message) => new("read_only", message);

    public static Problem Unavailable(string message) => new("unavailable", message);

    /// <summary>Turns a reply into an error response, discarding any body already written.</summary>
    public static void Write(Problem problem, Reply reply)
    {
        reply.Answer(StatusOf(problem), HeaderLines.Json);
        if (reply.Status == 401)
            reply.Headers.Append("WWW-Authenticate: Bearer\r\n"u8);
        WriteBody(problem, reply);
    }

    /// <summary>Writes an error with the status and code that MaxMind's clients map to their exceptions.</summary>
    public static void WriteForWebService(Problem problem, Reply reply)
    {
        var (status, code) = problem.Code switch
        {
            Problem.InvalidCode => (400, "IP_ADDRESS_INVALID"),
            "address_missing" => (400, "IP_ADDRESS_REQUIRED"),
            Problem.ReservedCode => (400, "IP_ADDRESS_RESERVED"),
            "unauthorized" => (401, "AUTHORIZATION_INVALID"),
            "quota_exceeded" => (402, "INSUFFICIENT_FUNDS"),
            "forbidden" => (402, "PERMISSION_REQUIRED"),
            Problem.NotFoundCode => (404, "IP_ADDRESS_NOT_FOUND"),
            "rate_limited" => (429, "RATE_LIMITED"),
            _ => (StatusOf(problem), problem.Code.ToUpperInvariant()),
        };
        reply.Answer(status, "Content-Type: application/vnd.maxmind.com-error+json; charset=UTF-8; version=2.0\r\n"u8);
        if (status == 401)
            reply.Headers.Append("WWW-Authenticate: Basic realm=\"fastgeo\"\r\n"u8);
        WriteBody(problem with { Code = code }, reply);
    }

    private static void WriteBody(Problem problem, Reply reply)
    {
        reply.Body.Clear();
        reply.Body.Append('{');
        problem.WriteMembers(reply.Body);
        reply.Body.Append('}');
    }

    private static int StatusOf(Problem problem) =>
        problem.Code switch
        {
            "address_missing" or Problem.InvalidCode or "address_family" => 400,
            "parameter_invalid" or "body_invalid" => 400,
            "unauthorized" => 401,
            "forbidden" or "denied" => 403,
            Problem.NotFoundCode or Problem.ReservedCode or "not_found" => 404,
            "method_not_allowed" => 405,
            "read_only" => 409,
            "too_large" => 413,
            "rate_limited" or "quota_exceeded" => 429,
            "unavailable" => 503,
            _ => 500,
        };
}
