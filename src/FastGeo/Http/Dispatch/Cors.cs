using System.Text;
using FastGeo.Http.Messages;

namespace FastGeo.Http.Dispatch;

/// <summary>
/// CORS for the listed origins. ASP.NET's policy service needs an HttpContext, which the fast lane never makes.
/// </summary>
internal sealed class Cors(IReadOnlyList<string> origins)
{
    private readonly string[] _origins = [.. origins];
    private readonly bool _allowsAny = origins.Contains("*");

    public bool IsOn => _origins.Length > 0;

    private static ReadOnlySpan<byte> PreflightHeaders =>
        "Access-Control-Allow-Methods: GET, HEAD, POST, DELETE\r\n"u8
        + "Access-Control-Allow-Headers: Authorization, X-API-Key, Content-Type, Accept, Accept-Language\r\n"u8
        + "Access-Control-Max-Age: 7200\r\n"u8;

    public void AddHeaders(ReadOnlySpan<byte> origin, Reply reply)
    {
        if (!IsOn)
            return;
        if (!_allowsAny)
            reply.Headers.Append("Vary: Origin\r\n"u8);
        if (!Allows(origin))
            return;
        reply.Headers.Append("Access-Control-Allow-Origin: "u8).Append(_allowsAny ? "*"u8 : origin).Append("\r\n"u8);
        reply.Headers.Append("Access-Control-Expose-Headers: *\r\n"u8);
    }

    /// <summary>
    /// Responds to a preflight request. An unlisted origin gets a 204 without the CORS allow headers.
    /// </summary>
    public void AnswerPreflight(ReadOnlySpan<byte> origin, Reply reply) =>
        reply.Answer(204, Allows(origin) ? PreflightHeaders : default);

    private bool Allows(ReadOnlySpan<byte> origin)
    {
        foreach (var listed in _origins)
        {
            if (_allowsAny || Ascii.EqualsIgnoreCase(origin, listed))
                return true;
        }

        return false;
    }
}
