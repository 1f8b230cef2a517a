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

    private static readonly SearchValues<byte> NameBytes = SearchValues.Create("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_"u8);
    private static readonly SearchValues<byte> HostBytes = SearchValues.Create("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_."u8);
    private static readonly SearchValues<byte> IPv6Bytes = SearchValues.Create("abcdefABCDEF0123456789:."u8);

    private readonly byte[] _forwardingHeader = Encoding.ASCII.GetBytes(forwardingHeader);

    public Head Parse(ReadOnlySpan<byte> input, ref Request request, out int length)
    {
        length = 0;
        var window = input[..Math.Min(input.Length, MaxLength)];
        var rest = window;
        var head = ParseRequestLine(ref rest, ref request);
        if (head == Head.KeepAlive)
            head = ParseHeaders(ref rest, ref request);
        if (head is Head.KeepAlive or Head.Close)
            length = window.Length - rest.Length;
        return head == Head.Incomplete && window.Length == MaxLength ? Head.Foreign : head;
    }

    private static Head Unmatched(ReadOnlySpan<byte> text, ReadOnlySpan<byte> expected) => expected.StartsWith(text) ? Head.Incomplete : Head.Foreign;

    private static Head ParseRequestLine(scoped ref ReadOnlySpan<byte> text, ref Request request)
    {
        request.IsHead = text.StartsWith("HEAD /"u8);
        if (!request.IsHead && !text.StartsWith("GET /"u8))
            return Unmatched(text, text is [(byte)'H', ..] ? "HEAD /"u8 : "GET /"u8);

        text = text[(request.IsHead ? 5 : 4)..];
        var end = text.IndexOfAnyExceptInRange((byte)'!', (byte)'~');
        if (end < 0)
            return Head.Incomplete;
        request.Target = text[..end];
        text = text[end..];

        var version = " HTTP/1.1\r\n"u8;
        if (!text.StartsWith(version))
            return Unmatched(text, version);
        text = text[version.Length..];

        // Kestrel refuses a path with an encoded NUL.
        return request.Target.Contains((byte)'%') && request.Target.IndexOf("%00"u8) >= 0 ? Head.Foreign : Head.KeepAlive;
    }

    private static bool IsHost(ReadOnlySpan<byte> value)
    {
        var end = value.IndexOfAnyExcept(HostBytes);
        if (end == 0 && value[0] == '[' && value[1..].IndexOfAnyExcept(IPv6Bytes) is >= 3 and var inside && value[inside + 1] == ']')
            end = inside + 2;
        return !value.IsEmpty && (end < 0 || end == value.Length || (end > 0 && value[end..] is [(byte)':', _, ..] port && !port[1..].ContainsAnyExceptInRange((byte)'0', (byte)'9')));
    }

    // A header that is empty or comes twice is left to Kestrel.
    private static bool TrySet(ref ReadOnlySpan<byte> header, ReadOnlySpan<byte> value)
    {
        var isFirst = header.IsEmpty && !value.IsEmpty;
        header = value;
        return isFirst;
    }

    private Head ParseHeaders(scoped ref ReadOnlySpan<byte> text, ref Request request)
    {
        ReadOnlySpan<byte> host = default, connection = default;
        for (var count = 0; !text.StartsWith("\r\n"u8); count++)
        {
            var end = text.IndexOfAnyExceptInRange((byte)' ', (byte)'~');
            if (end < 0)
                return Head.Incomplete;
            if (!text[end..].StartsWith("\r\n"u8))
                return Unmatched(text[end..], "\r\n"u8);

            var colon = text.IndexOfAnyExcept(NameBytes);
            if (colon == 0 || text[colon] != ':' || count == Limits.HeaderCount - 1)
                return Head.Foreign;
            var name = text[..colon];
            var value = text[(colon + 1)..end].Trim((byte)' ');
            text = text[(end + 2)..];

            var isPlain = name.Length switch
            {
                4 when name.Is("Host"u8) => TrySet(ref host, value),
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

        text = text[2..];
        if (!IsHost(host))
            return Head.Foreign;
        if (connection.IsEmpty || connection.Is("keep-alive"u8))
            return Head.KeepAlive;
        return connection.Is("close"u8) ? Head.Close : Head.Foreign;
    }
}
