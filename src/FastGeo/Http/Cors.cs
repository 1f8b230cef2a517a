using System.Text;

namespace FastGeo.Http;

/// <summary>CORS for the listed origins. ASP.NET's policy service needs an HttpContext, which the fast lane never makes.</summary>
internal sealed class Cors(IReadOnlyList<string> origins)
{
    private readonly string[] _origins = [.. origins];
    private readonly bool _allowsAny = origins.Contains("*");

    public void AddHeaders(ReadOnlySpan<byte> origin, Reply reply)
    {
        if (_origins.Length == 0)
            return;
        if (!_allowsAny)
            reply.Headers.Append("Vary: Origin\r\n"u8);
        if (!Allows(origin))
            return;
        reply.Headers.Append("Access-Control-Allow-Origin: "u8).Append(_allowsAny ? "*"u8 : origin).Append("\r\n"u8);
        reply.Headers.Append("Access-Control-Expose-Headers: *\r\n"u8);
    }

    /// <summary>Answers a preflight if CORS is on. An origin that is not listed gets no permission in the answer.</summary>
    public bool TryAnswerPreflight(ReadOnlySpan<byte> origin, Reply reply)
    {
        if (_origins.Length == 0)
            return false;
        reply.Answer(
            204,
            Allows(origin)
                ? "Access-Control-Allow-Methods: GET, HEAD, POST, DELETE\r\nAccess-Control-Allow-Headers: Authorization, X-API-Key, Content-Type, Accept, Accept-Language\r\nAccess-Control-Max-Age: 7200\r\n"u8
                : default
        );
        return true;
    }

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
