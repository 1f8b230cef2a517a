using System.Buffers;
using System.Text;
using FastGeo.Text;

namespace FastGeo.Http.Lane;

internal enum Head
{
    KeepAlive,
    Close,
    Incomplete,

    /// <summary>Anything but a plain HTTP/1.1 GET or HEAD. Kestrel decides what it means.</summary>
    Foreign,
}

/// <summary>
/// Recognises the plainest form of a request head. It rejects nothing: whatever it is unsure of is
/// <see cref="Head.Foreign"/>, so it can never disagree with Kestrel about where a request ends.
/// </summary>
internal sealed class HeadParser(string forwardingHeader)
{
    /// <summary>Below each of Kestrel's limits, so that only Kestrel ever has to enforce them.</summary>
    public const int MaxLength = Limits.RequestLineBytes;

    private static readonly SearchValues<byte> IPv6Bytes = SearchValues.Create("abcdefABCDEF0123456789:."u8);

    private readonly byte[] _forwardingHeader = Encoding.ASCII.GetBytes(forwardingHeader);

    public Head Parse(ReadOnlySpan<byte> input, ref Request request, out int length)
    {
        var window = input[..Math.Min(input.Length, MaxLength)];
        var head = ParseRequestLine(window, ref request, out length);
        if (head == Head.KeepAlive)
            head = ParseHeaders(window, ref request, ref length);
        return head == Head.Incomplete && window.Length == MaxLength ? Head.Foreign : head;
    }

    private static Head Unmatched(ReadOnlySpan<byte> text, ReadOnlySpan<byte> expected) =>
        expected.StartsWith(text) ? Head.Incomplete : Head.Foreign;

    private static Head ParseRequestLine(ReadOnlySpan<byte> text, ref Request request, out int length)
    {
        length = 0;
        request.IsHead = text.StartsWith("HEAD /"u8);
        if (!request.IsHead && !text.StartsWith("GET /"u8))
            return Unmatched(text, text is [(byte)'H', ..] ? "HEAD /"u8 : "GET /"u8);

        // No whole request line is shorter. One that has already ended is malformed.
        if (text.Length < HeadScan.Width)
            return text.Contains((byte)'\n') ? Head.Foreign : Head.Incomplete;

        var start = request.IsHead ? 5 : 4;
        var end = HeadScan.Visible(text, start);
        var version = " HTTP/1.1\r\n"u8;
        if (!text[end..].StartsWith(version))
            return Unmatched(text[end..], version);
        request.Target = text[start..end];
        length = end + version.Length;

        // Kestrel refuses a path with an encoded NUL.
        return request.Target.Contains((byte)'%') && request.Target.IndexOf("%00"u8) >= 0
            ? Head.Foreign
            : Head.KeepAlive;
    }

    private static bool IsHost(ReadOnlySpan<byte> value, int nameLength)
    {
        if (
            value is [(byte)'[', .. var rest]
            && rest.IndexOfAnyExcept(IPv6Bytes) is >= 3 and var inside
            && rest[inside] == ']'
        )
        {
            nameLength = inside + 2;
        }

        return nameLength > 0
            && (
                nameLength == value.Length
                || (
                    value[nameLength..] is [(byte)':', _, ..] port
                    && !port[1..].ContainsAnyExceptInRange((byte)'0', (byte)'9')
                )
            );
    }

    // A header that is empty or comes twice is left to Kestrel.
    private static bool TrySet(ref ReadOnlySpan<byte> header, ReadOnlySpan<byte> value)
    {
        var isFirst = header.IsEmpty && !value.IsEmpty;
        header = value;
        return isFirst;
    }

    private Head ParseHeaders(ReadOnlySpan<byte> text, ref Request request, ref int length)
    {
        ReadOnlySpan<byte> host = default,
            connection = default;
        var at = length;
        for (var count = 0; !text[at..].StartsWith("\r\n"u8); count++)
        {
            var (colon, end) = (HeadScan.Name(text, at), HeadScan.Printable(text, at));
            if (!text[end..].StartsWith("\r\n"u8))
                return Unmatched(text[end..], "\r\n"u8);
            if (colon == at || text[colon] != ':' || count == Limits.HeaderCount - 1)
                return Head.Foreign;

            var name = text[at..colon];
            var start = colon + 1;
            at = end + 2;
            while (text[start] == ' ')
                start++;
            while (end > start && text[end - 1] == ' ')
                end--;
            var value = text[start..end];

            var isPlain = name.Length switch
            {
                4 when name.Is("Host"u8) => TrySet(ref host, value)
                    && IsHost(value, HeadScan.Name(text, start) - start),
                6 when name.Is("Origin"u8) => TrySet(ref request.Origin, value),
                6 when name.Is("Expect"u8) => false,
                7 when name.Is("Upgrade"u8) => false,
                9 when name.Is("X-API-Key"u8) => TrySet(ref request.ApiKey, value),
                10 when name.Is("Connection"u8) => TrySet(ref connection, value),
                13 when name.Is("Authorization"u8) => TrySet(ref request.Authorization, value),
                14 when name.Is("Content-Length"u8) => false,
                15 when name.Is("Accept-Language"u8) => TrySet(ref request.AcceptLanguage, value),
                17 when name.Is("Transfer-Encoding"u8) => false,
                _ => !name.Is(_forwardingHeader) || TrySet(ref request.Forwarding, value),
            };
            if (!isPlain)
                return Head.Foreign;
        }

        length = at + 2;
        if (host.IsEmpty)
            return Head.Foreign;
        if (connection.IsEmpty || connection.Is("keep-alive"u8))
            return Head.KeepAlive;
        return connection.Is("close"u8) ? Head.Close : Head.Foreign;
    }
}
