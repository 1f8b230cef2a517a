using System.Text;
using FastGeo.Mmdb;

namespace FastGeo.Http.Dispatch;

/// <summary>The format of each hop in a forwarding header.</summary>
internal enum HopSyntax
{
    /// <summary>An address, as in <c>X-Forwarded-For</c>.</summary>
    Address,

    /// <summary>RFC 7239's <c>Forwarded</c>: pairs such as <c>for="[2001:db8::1]:80";proto=https</c>.</summary>
    Rfc7239,

    /// <summary>An address and always a port, with no brackets, as in <c>CloudFront-Viewer-Address</c>.</summary>
    AddressAndPort,
}

/// <summary>
/// Parses a forwarding header's hops from right to left. The visitor controls the left part, so nothing there may
/// affect how the rest is parsed, not even an unclosed quote.
/// </summary>
internal ref struct ForwardingHeader(ReadOnlySpan<byte> value, HopSyntax syntax)
{
    // Long enough for any address with its brackets, zone and port.
    private const int MaxNodeLength = 128;

    private ReadOnlySpan<byte> _rest = value.TrimEnd(", \t"u8);

    public readonly bool IsEmpty => _rest.IsEmpty;

    public static HopSyntax SyntaxOf(string headerName) =>
        headerName.ToLowerInvariant() switch
        {
            "forwarded" => HopSyntax.Rfc7239,
            "cloudfront-viewer-address" => HopSyntax.AddressAndPort,
            _ => HopSyntax.Address,
        };

    /// <summary>Removes and parses the last hop. Returns false if it is malformed or has no address.</summary>
    public bool TryTakeLast(out MmdbAddress address)
    {
        var start = syntax == HopSyntax.Rfc7239 ? StartOfLast((byte)',', _rest) : _rest.LastIndexOf((byte)',') + 1;
        address = default;
        if (start < 0)
            return false;

        var hop = _rest[start..].Trim(" \t"u8);
        _rest = _rest[..start].TrimEnd(", \t"u8);
        return syntax switch
        {
            HopSyntax.Rfc7239 => TryParseNode(ValueOfFor(hop), out address),
            HopSyntax.AddressAndPort => MmdbAddress.TryParse(WithoutPort(hop), out address, out _),
            _ => MmdbAddress.TryParse(hop, out address, out _),
        };
    }

    // Returns the index just after the last unquoted separator (0 if there is none), or -1 if a quoted string has no
    // opening quote.
    private static int StartOfLast(byte separator, ReadOnlySpan<byte> text)
    {
        var at = text.LastIndexOfAny(separator, (byte)'"');
        while (at >= 0 && text[at] == '"')
        {
            var opening = OpeningQuoteIn(text[..at]);
            if (opening < 0)
                return -1;
            at = text[..opening].LastIndexOfAny(separator, (byte)'"');
        }

        return at + 1;
    }

    // Every quote inside a quoted string follows a backslash, and the opening one follows an equals sign.
    private static int OpeningQuoteIn(ReadOnlySpan<byte> text)
    {
        var at = text.LastIndexOf((byte)'"');
        while (at > 0 && text[at - 1] == '\\')
            at = text[..at].LastIndexOf((byte)'"');
        return at > 0 && text[at - 1] == '=' ? at : -1;
    }

    // Returns the value of the element's "for" parameter. Returns empty if there are several, since the visitor may
    // have injected one through a proxy that does not escape quotes.
    private static ReadOnlySpan<byte> ValueOfFor(ReadOnlySpan<byte> element)
    {
        var key = "for="u8;
        ReadOnlySpan<byte> value = default;
        var count = 0;
        while (!element.IsEmpty)
        {
            var start = StartOfLast((byte)';', element);
            if (start < 0)
                return default;

            var pair = element[start..].Trim(" \t"u8);
            if (pair.Length >= key.Length && Ascii.EqualsIgnoreCase(pair[..key.Length], key))
            {
                value = pair[key.Length..];
                count++;
            }

            element = element[..Math.Max(start - 1, 0)];
        }

        return count == 1 ? value : default;
    }

    private static bool TryParseNode(ReadOnlySpan<byte> value, out MmdbAddress address)
    {
        Span<byte> buffer = stackalloc byte[MaxNodeLength];
        var node = value is [(byte)'"', .. var quoted, (byte)'"'] ? Unescaped(quoted, buffer) : value;

        // A port may be obfuscated, as in 192.0.2.1:_abc.
        var hiddenPort = node.LastIndexOf(":_"u8);
        return MmdbAddress.TryParse(hiddenPort < 0 ? node : node[..hiddenPort], out address, out _);
    }

    private static ReadOnlySpan<byte> Unescaped(ReadOnlySpan<byte> text, Span<byte> buffer)
    {
        var length = 0;
        while (!text.IsEmpty && length < buffer.Length)
        {
            if (text is [(byte)'\\', _, ..])
                text = text[1..];
            buffer[length] = text[0];
            length++;
            text = text[1..];
        }

        return buffer[..length];
    }

    private static ReadOnlySpan<byte> WithoutPort(ReadOnlySpan<byte> hop)
    {
        var colon = hop.LastIndexOf((byte)':');
        var endsInPort = colon >= 0 && ushort.TryParse(hop[(colon + 1)..], out _);
        if (endsInPort)
            return hop[..colon];

        // An IPv4 address contains no colon, so it is unambiguous even without a port.
        return colon < 0 ? hop : default;
    }
}
