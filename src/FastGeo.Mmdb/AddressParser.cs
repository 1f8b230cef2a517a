using System.Buffers;
using System.Text;

namespace FastGeo.Mmdb;

/// <summary>The strict address grammar. Its methods return null on success and otherwise the cause, as a constant.</summary>
internal static class AddressParser
{
    public const string NotAnAddress = "This is not an IPv4 or IPv6 address.";
    private const string Empty = "The address is empty.";
    private const string Range = "This is a CIDR range; give a single address.";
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
        if (TryParseIPv4(text, out var bits))
        {
            address = MmdbAddress.FromIPv4(bits);
            return null;
        }

        return TryParseIPv6(text, out address) ? null : ParseDecorated(Trim(text), out address);
    }

    private static string? ParseDecorated(ReadOnlySpan<byte> text, out MmdbAddress address)
    {
        address = default;
        if (text.IsEmpty)
            return Empty;
        if (text.LastIndexOf((byte)'/') is >= 0 and var slash)
            return IsDecimal(text[(slash + 1)..]) ? Range : NotAnAddress;

        ReadOnlySpan<byte> port = default;
        if (text[0] == '[' && text.IndexOf((byte)']') is > 0 and var close)
        {
            port = text[(close + 1)..];
            text = text[1..close];
        }
        else if (text.Count((byte)':') == 1)
        {
            port = text[text.IndexOf((byte)':')..];
            text = text[..^port.Length];
        }

        string? problem = null;
        if (text.Contains((byte)':'))
        {
            if (
                text.IndexOf((byte)'%') is > 0 and var zone
                && zone < text.Length - 1
                && !text[(zone + 1)..].ContainsAnyExcept(NameBytes)
            )
            {
                text = text[..zone];
            }

            problem = TryParseIPv6(text, out address) ? null : BadIPv6;
        }
        else if (TryParseIPv4(text, out var bits))
        {
            address = MmdbAddress.FromIPv4(bits);
        }
        else
        {
            problem = WhyNotIPv4(text);
        }

        return problem
            ?? (
                port.IsEmpty || (port[0] == ':' && IsDecimal(port[1..]) && ushort.TryParse(port[1..], out _))
                    ? null
                    : BadPort
            );
    }

    private static bool TryParseIPv4(ReadOnlySpan<byte> text, out uint bits)
    {
        if (IPv4VectorParser.CanParse(text))
            return IPv4VectorParser.TryParse(text, out bits);

        bits = 0;
        uint part = 0;
        int digits = 0,
            dots = 0;
        foreach (var next in text)
        {
            if (next == '.' && digits > 0)
            {
                (bits, part, digits) = ((bits << 8) | part, 0, 0);
                dots++;
                continue;
            }

            var digit = (uint)(next - '0');
            if (digit > 9 || (digits++ > 0 && part == 0) || (part = (part * 10) + digit) > 255)
                return false;
        }

        bits = (bits << 8) | part;
        return dots == 3 && digits > 0;
    }

    private static bool TryParseIPv6(ReadOnlySpan<byte> text, out MmdbAddress address)
    {
        address = default;
        UInt128 beforeGap = 0,
            bits = 0;
        int groups = 0,
            gapAt = -1,
            at = 0;
        if (text.StartsWith("::"u8))
            (gapAt, at) = (0, 2);

        while (at < text.Length && groups < 8)
        {
            var start = at;
            uint group = 0;
            for (; at < text.Length && at - start < 4 && char.IsAsciiHexDigit((char)text[at]); at++)
                group = (group << 4) | (uint)((text[at] & 0xF) + (9 * (text[at] >> 6)));
            if (at == start)
                return false;

            if (at < text.Length && text[at] == '.')
            {
                if (!TryParseIPv4(text[start..], out var tail))
                    return false;
                (bits, groups, at) = ((bits << 32) | tail, groups + 2, text.Length);
                break;
            }

            (bits, groups) = ((bits << 16) | group, groups + 1);
            if (at == text.Length)
                break;
            if (text[at++] != ':' || at == text.Length)
                return false;
            if (text[at] == ':' && gapAt < 0)
                (beforeGap, bits, gapAt, at) = (bits << (128 - (16 * groups)), 0, groups, at + 1);
        }

        if (at < text.Length || (gapAt < 0 ? groups != 8 : groups > 7))
            return false;
        bits |= beforeGap;
        address = new((ulong)(bits >> 64), (ulong)bits, true);
        return true;
    }

    private static string WhyNotIPv4(ReadOnlySpan<byte> text)
    {
        if (text.IsEmpty || text.ContainsAnyExcept(NameBytes))
            return NotAnAddress;
        if (
            text.StartsWith("0x"u8)
            || text.StartsWith("0X"u8)
            || (char.IsAsciiDigit((char)text[0]) && text.IndexOf(".0x"u8) > 0)
        )
        {
            return Hexadecimal;
        }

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
        while (
            Rune.DecodeFromUtf8(text, out var first, out var size) == OperationStatus.Done && Rune.IsWhiteSpace(first)
        )
        {
            text = text[size..];
        }

        while (
            Rune.DecodeLastFromUtf8(text, out var last, out var size) == OperationStatus.Done && Rune.IsWhiteSpace(last)
        )
        {
            text = text[..^size];
        }

        return text;
    }
}
