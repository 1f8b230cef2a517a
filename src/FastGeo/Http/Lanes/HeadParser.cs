using System.Buffers;
using System.Text;
using FastGeo.Http.Messages;
using FastGeo.Parsing;

namespace FastGeo.Http.Lanes;

internal enum HeadKind
{
    Plain,
    Incomplete,

    /// <summary>Any head that is not certainly plain. Kestrel parses it instead.</summary>
    ForKestrel,
}

/// <summary>Where a request ends, and whether the connection stays open after it.</summary>
internal struct Framing
{
    public int HeadLength;
    public int BodyLength;
    public bool IsHttp10;
    public bool KeepsAlive;
}

/// <summary>
/// Parses the simplest form of request head (request line and headers): a GET, HEAD or POST in HTTP/1.0 or 1.1, with no
/// body or a small one with a Content-Length. Anything else is left to Kestrel and never rejected here, so the two
/// parsers cannot disagree about where a request ends.
/// </summary>
internal sealed class HeadParser(string forwardingHeader)
{
    /// <summary>The longest head parsed here. It is within Kestrel's limits, so only Kestrel enforces them.</summary>
    public const int MaxLength = Limits.RequestLineBytes;

    // Kestrel rejects a Content-Length with many more digits than this, even if they are leading zeros.
    private const int MaxLengthDigits = 10;

    private static readonly SearchValues<byte> IPv6Bytes = SearchValues.Create("abcdefABCDEF0123456789:."u8);

    private readonly byte[] _forwardingHeader = Encoding.ASCII.GetBytes(forwardingHeader);

    public HeadKind Parse(ReadOnlySpan<byte> input, ref Request request, out Framing framing)
    {
        framing = default;
        var window = input[..Math.Min(input.Length, MaxLength)];
        var kind = ParseRequestLine(window, ref request, ref framing);
        if (kind == HeadKind.Plain)
            kind = ParseHeaders(window, ref request, ref framing);

        var isTooLong = kind == HeadKind.Incomplete && window.Length == MaxLength;
        return isTooLong ? HeadKind.ForKestrel : kind;
    }

    private static HeadKind ParseRequestLine(ReadOnlySpan<byte> text, ref Request request, ref Framing framing)
    {
        // A complete request line is at least this long, so shorter text is either incomplete or malformed.
        if (text.Length < HeadScan.Width)
            return MayBeginRequestLine(text) ? HeadKind.Incomplete : HeadKind.ForKestrel;

        int targetStart;
        if (text.StartsWith("GET /"u8))
        {
            targetStart = "GET ".Length;
        }
        else if (text.StartsWith("POST /"u8))
        {
            targetStart = "POST ".Length;
            request.Verb = Verb.Post;
        }
        else if (text.StartsWith("HEAD /"u8))
        {
            targetStart = "HEAD ".Length;
            request.IsHead = true;
        }
        else
        {
            return HeadKind.ForKestrel;
        }

        var targetEnd = HeadScan.EndOfVisible(text, targetStart);
        var version = text[targetEnd..];
        var http11 = " HTTP/1.1\r\n"u8;
        var http10 = " HTTP/1.0\r\n"u8;
        if (!version.StartsWith(http11))
        {
            var isCutShort = http11.StartsWith(version) || http10.StartsWith(version);
            if (!version.StartsWith(http10))
                return isCutShort ? HeadKind.Incomplete : HeadKind.ForKestrel;
            framing.IsHttp10 = true;
        }

        request.Target = text[targetStart..targetEnd];
        framing.HeadLength = targetEnd + http11.Length;

        // Kestrel refuses a path with an encoded NUL.
        var hasNul = request.Target.Contains((byte)'%') && request.Target.IndexOf("%00"u8) >= 0;
        return hasNul ? HeadKind.ForKestrel : HeadKind.Plain;
    }

    private static bool MayBeginRequestLine(ReadOnlySpan<byte> text) =>
        text is [(byte)'G' or (byte)'H' or (byte)'P', ..] && !text.Contains((byte)'\n');

    // Checks for a host name or a bracketed IPv6 address, with an optional port.
    private static bool IsHost(ReadOnlySpan<byte> value, int nameLength)
    {
        if (value is [(byte)'[', .. var inside])
        {
            var addressLength = inside.IndexOfAnyExcept(IPv6Bytes);
            if (addressLength < "::1".Length || inside[addressLength] != ']')
                return false;
            nameLength = addressLength + "[]".Length;
        }

        var rest = value[nameLength..];
        return nameLength > 0 && (rest.IsEmpty || (rest[0] == ':' && IsNumber(rest[1..])));
    }

    private static bool IsNumber(ReadOnlySpan<byte> text) =>
        !text.IsEmpty && !text.ContainsAnyExceptInRange((byte)'0', (byte)'9');

    // Returns false for an empty or repeated header, which leaves the request to Kestrel.
    private static bool TrySet(ref ReadOnlySpan<byte> header, ReadOnlySpan<byte> value)
    {
        var isFirst = header.IsEmpty && !value.IsEmpty;
        header = value;
        return isFirst;
    }

    private static bool TryReadConnection(ReadOnlySpan<byte> connection, ref Framing framing)
    {
        if (connection.IsEmpty)
            framing.KeepsAlive = !framing.IsHttp10;
        else if (connection.EqualsIgnoreCase("keep-alive"u8))
            framing.KeepsAlive = true;
        else
            return connection.EqualsIgnoreCase("close"u8);
        return true;
    }

    private static bool TryReadBodyLength(ReadOnlySpan<byte> contentLength, Verb verb, ref Framing framing)
    {
        if (contentLength.IsEmpty)
            return verb != Verb.Post;
        return contentLength.Length <= MaxLengthDigits
            && IsNumber(contentLength)
            && int.TryParse(contentLength, out framing.BodyLength)
            && framing.BodyLength <= Limits.QuickBodyBytes;
    }

    private HeadKind ParseHeaders(ReadOnlySpan<byte> text, ref Request request, ref Framing framing)
    {
        ReadOnlySpan<byte> host = default;
        ReadOnlySpan<byte> connection = default;
        ReadOnlySpan<byte> contentLength = default;
        var lineEnding = "\r\n"u8;
        var lineStart = framing.HeadLength;
        for (var count = 1; !text[lineStart..].StartsWith(lineEnding); count++)
        {
            var colon = HeadScan.EndOfName(text, lineStart);
            var lineEnd = HeadScan.EndOfText(text, lineStart);
            if (!text[lineEnd..].StartsWith(lineEnding))
                return lineEnding.StartsWith(text[lineEnd..]) ? HeadKind.Incomplete : HeadKind.ForKestrel;
            if (colon == lineStart || text[colon] != ':' || count == Limits.HeaderCount)
                return HeadKind.ForKestrel;

            var valueStart = colon + 1;
            var valueEnd = lineEnd;
            while (text[valueStart] == ' ')
                valueStart++;
            while (valueEnd > valueStart && text[valueEnd - 1] == ' ')
                valueEnd--;

            var name = text[lineStart..colon];
            var value = text[valueStart..valueEnd];
            var isPlain = name.Length switch
            {
                4 when name.EqualsIgnoreCase("Host"u8) => TrySet(ref host, value)
                    && IsHost(value, HeadScan.EndOfName(text, valueStart) - valueStart),
                6 when name.EqualsIgnoreCase("Accept"u8) => TrySet(ref request.Accept, value),
                6 when name.EqualsIgnoreCase("Origin"u8) => TrySet(ref request.Origin, value),
                6 when name.EqualsIgnoreCase("Expect"u8) => false,
                7 when name.EqualsIgnoreCase("Upgrade"u8) => false,
                9 when name.EqualsIgnoreCase("X-API-Key"u8) => TrySet(ref request.ApiKey, value),
                10 when name.EqualsIgnoreCase("Connection"u8) => TrySet(ref connection, value),
                13 when name.EqualsIgnoreCase("Authorization"u8) => TrySet(ref request.Authorization, value),
                14 when name.EqualsIgnoreCase("Content-Length"u8) => TrySet(ref contentLength, value),
                15 when name.EqualsIgnoreCase("Accept-Language"u8) => TrySet(ref request.AcceptLanguage, value),
                17 when name.EqualsIgnoreCase("Transfer-Encoding"u8) => false,
                _ => !name.EqualsIgnoreCase(_forwardingHeader) || TrySet(ref request.Forwarding, value),
            };
            if (!isPlain)
                return HeadKind.ForKestrel;
            lineStart = lineEnd + lineEnding.Length;
        }

        framing.HeadLength = lineStart + lineEnding.Length;
        var isFramed =
            (framing.IsHttp10 || !host.IsEmpty)
            && TryReadConnection(connection, ref framing)
            && TryReadBodyLength(contentLength, request.Verb, ref framing);
        return isFramed ? HeadKind.Plain : HeadKind.ForKestrel;
    }
}
