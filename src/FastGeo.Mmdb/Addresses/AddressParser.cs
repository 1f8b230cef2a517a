using System.Buffers;
using System.Text;

namespace FastGeo.Mmdb.Addresses;

/// <summary>
/// Parses an address that may come with whitespace, brackets, a port or a zone ID. Parsing returns null on success, and
/// otherwise a constant error message.
/// </summary>
internal static class AddressParser
{
    public const string NotAnAddress = "This is not an IPv4 or IPv6 address.";
    private const string Empty = "The address is empty.";
    private const string Range = "This is a CIDR range; give a single address.";
    private const string DashedRange = "This is a range of addresses; give a single address.";
    private const string Url = "This is a URL; give only the IP address in it.";
    private const string Several = "These are several addresses; give a single one.";
    private const string HostName = "This looks like a host name; give an IP address, as names are never resolved.";
    private const string Hexadecimal = "An IPv4 address is written in decimal, not hexadecimal.";
    private const string LeadingZero =
        "A part of this IPv4 address has a leading zero, which some programs read as octal.";
    private const string FourParts = "An IPv4 address has four parts, such as 192.0.2.1.";
    private const string PartTooLarge = "A part of this IPv4 address is above 255.";
    private const string BadPort = "The port after the address is not a number from 0 to 65535.";
    private const string BadIPv6 =
        "An IPv6 address has eight groups of up to four hex digits, or fewer around one \"::\".";

    private static readonly SearchValues<byte> NameBytes = SearchValues.Create(
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_"u8
    );

    public static string? Parse(ReadOnlySpan<byte> text, out MmdbAddress address)
    {
        if (BareAddress.TryParseIPv4(text, out var bits))
        {
            address = MmdbAddress.FromIPv4(bits);
            return null;
        }

        if (BareAddress.TryParseIPv6(text, out address))
            return null;

        text = Trim(text);
        return ParseDecorated(text, out address) is { } cause ? DiagnoseNonAddress(text) ?? cause : null;
    }

    // Returns a specific error message if the text is a URL, a range or a list of addresses, and otherwise null.
    // Without this check, such text would get a misleading error about its dots or colons.
    private static string? DiagnoseNonAddress(ReadOnlySpan<byte> text)
    {
        if (text.IndexOf("://"u8) > 0)
            return Url;

        // The last separator is the first UTF-8 byte of an en dash, which word processors substitute for a hyphen.
        var end = text.IndexOfAny([.. "/-, "u8, "–"u8[0]]);
        if (end < 0 || !IsAddress(text[..end]))
            return null;

        var rest = Trim(text[end..]);
        if (rest is [(byte)'/', .. var length])
            return IsDecimal(length) || IsAddress(length) ? Range : Url;
        if (rest.StartsWith("-"u8) || rest.StartsWith("–"u8))
        {
            var last = Trim(rest[(rest[0] == '-' ? 1 : "–"u8.Length)..]);
            return IsAddress(last) || IsDecimal(last) ? DashedRange : null;
        }

        rest = rest.TrimStart(", "u8);
        var next = rest.IndexOfAny(", "u8);
        return IsAddress(next < 0 ? rest : rest[..next]) ? Several : null;
    }

    private static bool IsAddress(ReadOnlySpan<byte> text) => ParseDecorated(text, out _) is null;

    private static string? ParseDecorated(ReadOnlySpan<byte> text, out MmdbAddress address)
    {
        address = default;
        if (text.IsEmpty)
            return Empty;
        if (text.Contains((byte)'/'))
            return NotAnAddress;

        var host = SplitOffPort(text, out var port);
        if (host.Contains((byte)':'))
        {
            if (!BareAddress.TryParseIPv6(WithoutZone(host), out address))
                return BadIPv6;
        }
        else
        {
            if (!BareAddress.TryParseIPv4(host, out var bits))
                return DiagnoseIPv4(host);
            address = MmdbAddress.FromIPv4(bits);
        }

        return port.IsEmpty || IsPort(port) ? null : BadPort;
    }

    // Returns the address without any brackets. The port is whatever follows the address, including the colon.
    private static ReadOnlySpan<byte> SplitOffPort(ReadOnlySpan<byte> text, out ReadOnlySpan<byte> port)
    {
        var close = text[0] == '[' ? text.IndexOf((byte)']') : -1;
        if (close > 0)
        {
            port = text[(close + 1)..];
            return text[1..close];
        }

        // An IPv6 address has at least two colons of its own.
        port = text.Count((byte)':') == 1 ? text[text.IndexOf((byte)':')..] : default;
        return text[..^port.Length];
    }

    private static bool IsPort(ReadOnlySpan<byte> text) =>
        text is [(byte)':', .. var number] && IsDecimal(number) && ushort.TryParse(number, out _);

    private static ReadOnlySpan<byte> WithoutZone(ReadOnlySpan<byte> text)
    {
        var percent = text.IndexOf((byte)'%');
        var zone = text[(percent + 1)..];
        var hasZone = percent > 0 && !zone.IsEmpty && !zone.ContainsAnyExcept(NameBytes);
        return hasZone ? text[..percent] : text;
    }

    private static string DiagnoseIPv4(ReadOnlySpan<byte> text)
    {
        if (text.IsEmpty || text.ContainsAnyExcept(NameBytes))
            return NotAnAddress;
        var startsInHex = text is [(byte)'0', (byte)'x' or (byte)'X', ..];
        var hasHexPart = char.IsAsciiDigit((char)text[0]) && text.IndexOf(".0x"u8) > 0;
        if (startsInHex || hasHexPart)
            return Hexadecimal;
        if (text.ContainsAnyInRange((byte)'A', (byte)'z'))
            return text.Contains((byte)'.') || text.SequenceEqual("localhost"u8) ? HostName : NotAnAddress;
        if (text.Count((byte)'.') != 3)
            return FourParts;

        foreach (var range in text.Split((byte)'.'))
        {
            if (!IsDecimal(text[range]))
                return FourParts;
            if (text[range] is [(byte)'0', _, ..])
                return LeadingZero;
        }

        return PartTooLarge;
    }

    private static bool IsDecimal(ReadOnlySpan<byte> text) =>
        !text.IsEmpty && !text.ContainsAnyExceptInRange((byte)'0', (byte)'9');

    // Text pasted from a page or a spreadsheet often ends in a no-break space, so all of Unicode's spaces count.
    private static ReadOnlySpan<byte> Trim(ReadOnlySpan<byte> text)
    {
        while (true)
        {
            // Empty or invalid UTF-8 decodes to U+FFFD, which is not whitespace.
            Rune.DecodeFromUtf8(text, out var first, out var firstSize);
            Rune.DecodeLastFromUtf8(text, out var last, out var lastSize);
            if (Rune.IsWhiteSpace(first))
                text = text[firstSize..];
            else if (Rune.IsWhiteSpace(last))
                text = text[..^lastSize];
            else
                return text;
        }
    }
}
