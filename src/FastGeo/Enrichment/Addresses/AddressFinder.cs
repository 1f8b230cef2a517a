using System.Buffers;
using FastGeo.Mmdb;
using FastGeo.Parsing;

namespace FastGeo.Enrichment.Addresses;

/// <summary>Finds the IP addresses in a line of text, and skips times, version numbers and MAC addresses.</summary>
/// <remarks>
/// The finder scans for runs of hex digits, dots and colons. It first tries a whole run as an IPv6 address. If that
/// fails, it tries each colon-separated part as an IPv4 address. The text before and after a candidate decides whether
/// it is really meant as an address.
/// </remarks>
internal ref struct AddressFinder(ReadOnlySpan<byte> line)
{
    private const int MinIPv4Length = 7;
    private const int MaxIPv4Length = 15;

    private static readonly SearchValues<byte> AddressBytes = SearchValues.Create("0123456789abcdefABCDEF.:"u8);
    private static readonly SearchValues<byte> WordBytes = SearchValues.Create(
        "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_"u8
    );

    private readonly ReadOnlySpan<byte> _line = line;
    private int _position;
    private int _runEnd;

    public MmdbAddress Current { get; private set; }

    /// <summary>Returns the line's Nth address, counting from 1, or null if the line has fewer addresses.</summary>
    public static MmdbAddress? Find(ReadOnlySpan<byte> line, int number = 1)
    {
        var finder = new AddressFinder(line);
        for (var count = 1; finder.MoveNext(); count++)
        {
            if (count == number)
                return finder.Current;
        }

        return null;
    }

    public bool MoveNext()
    {
        while (true)
        {
            if (_position >= _runEnd)
            {
                if (!TryStartRun())
                    return false;
                if (TryTakeIPv6())
                    return true;
            }

            if (TryTakeIPv4())
                return true;
        }
    }

    // Rejects text that parses as IPv6 but is probably something else. Text without digits, such as "Face::add", is an
    // identifier. Eight two-digit groups, such as a Fibre Channel port name, are a hardware id. The address must also
    // be in a range that is in use: global unicast, private and local, NAT64, or starting with 16 zero bits.
    private static bool IsRealIPv6(ReadOnlySpan<byte> text, MmdbAddress address)
    {
        Span<byte> bytes = stackalloc byte[16];
        address.WriteBytes(bytes);
        var isInUse = bytes is [>= 0x20 and <= 0x3F, ..] or [>= 0xFC, ..] or [0, 0, ..] or [0, 0x64, 0xFF, 0x9B, ..];
        var isPairsOfDigits = text.Length == 23 && text is [_, _, (byte)':', _, _, (byte)':', ..];
        return isInUse && !isPairsOfDigits && text.ContainsAnyInRange((byte)'0', (byte)'9');
    }

    // HAProxy, Apache and AWS's load balancers put a port after an IPv6 address with no brackets.
    private static bool TryParseIPv6(ReadOnlySpan<byte> text, out MmdbAddress address)
    {
        if (MmdbAddress.TryParse(text, out address, out _))
            return address.IsIPv6;

        var colon = text.LastIndexOf((byte)':');
        var hasPort = colon > 0 && ushort.TryParse(text[(colon + 1)..], out _);
        return hasPort && MmdbAddress.TryParse(text[..colon], out address, out _) && address.IsIPv6;
    }

    private static bool IsLetter(byte value) => char.IsAsciiLetter((char)value);

    private static bool IsDigit(byte value) => char.IsAsciiDigit((char)value);

    private static bool EndsInWord(ReadOnlySpan<byte> text) => text is [.., var last] && WordBytes.Contains(last);

    private static bool StartsWithWord(ReadOnlySpan<byte> text) => text is [var first, ..] && WordBytes.Contains(first);

    // Detects a candidate that is part of a longer name: "v1.2.3.4", an SNMP OID, or a host name such as
    // "4.3.2.1.in-addr.arpa".
    private static bool IsPartOfName(ReadOnlySpan<byte> before, ReadOnlySpan<byte> after) =>
        EndsInWord(before)
        || StartsWithWord(after)
        || (before is [.. var earlier, (byte)'.'] && EndsInWord(earlier))
        || (after is [(byte)'.', .. var later] && StartsWithWord(later));

    private static bool IsVersion(ReadOnlySpan<byte> before, ReadOnlySpan<byte> after)
    {
        // A version never has a port, so "name/1.2.3.4:80", as Java and OpenVPN write it, is an address.
        if (after is [(byte)':', var next, ..] && IsDigit(next))
            return false;

        // Versions look like "Chrome/120.0.0.0", "package-1.2.3.4" or "5.15.0.1-generic".
        var name = before is [.. var earlier, (byte)'/' or (byte)'-'] ? LastWord(earlier) : default;
        var followsName = name is [var first, ..] && IsLetter(first);
        var hasSuffix = after is [(byte)'-', var suffix, ..] && IsLetter(suffix);
        var label = LastWord(before.TrimEnd(" :=\"'"u8));
        return followsName || hasSuffix || IsWordForVersion(label);
    }

    private static bool IsWordForVersion(ReadOnlySpan<byte> word) =>
        word.EqualsIgnoreCase("rv"u8)
        || word.EqualsIgnoreCase("ver"u8)
        || (word.Length >= "version".Length && word[^"version".Length..].EqualsIgnoreCase("version"u8));

    private static ReadOnlySpan<byte> LastWord(ReadOnlySpan<byte> text) =>
        text[(text.LastIndexOfAnyExcept(WordBytes) + 1)..];

    private bool TryStartRun()
    {
        var rest = _line[_runEnd..];
        var delimiter = rest.IndexOfAny(".:"u8);
        if (delimiter < 0)
            return false;

        var length = rest[delimiter..].IndexOfAnyExcept(AddressBytes);
        _position = _runEnd + rest[..delimiter].LastIndexOfAnyExcept(AddressBytes) + 1;
        _runEnd = length < 0 ? _line.Length : _runEnd + delimiter + length;
        return true;
    }

    private bool TryTakeIPv6()
    {
        // Strip a label. In "src:2001:db8::1" the run starts at "c:", because "c" is a hex digit.
        var text = _line[_position.._runEnd];
        var hasLabel = EndsInWord(_line[.._position]) || text is [(byte)':', not (byte)':', ..];
        if (hasLabel)
            text = text[(text.IndexOf((byte)':') + 1)..];

        // Strip trailing full stops or a single trailing colon, which are punctuation.
        var trimmed = text.TrimEnd((byte)'.');
        if (trimmed is [.., not (byte)':', (byte)':'])
            trimmed = trimmed[..^1];

        var isPartOfWord = trimmed.Length == text.Length && StartsWithWord(_line[_runEnd..]);
        if (isPartOfWord || trimmed.Count((byte)':') < 2)
            return false;
        if (!TryParseIPv6(trimmed, out var address) || !IsRealIPv6(trimmed, address))
            return false;

        Current = address;
        _position = _runEnd;
        return true;
    }

    // Consumes the next colon-separated part of the run, and returns whether that part is an IPv4 address.
    private bool TryTakeIPv4()
    {
        var part = _line[_position.._runEnd];
        if (part.IndexOf((byte)':') is >= 0 and var colon)
            part = part[..colon];
        var start = _position + part.Length - part.TrimStart((byte)'.').Length;
        _position += part.Length + 1;

        var text = part.Trim((byte)'.');
        if (text.Length is < MinIPv4Length or > MaxIPv4Length || !MmdbAddress.TryParse(text, out var address, out _))
            return false;

        var before = _line[..start];
        var after = _line[(start + text.Length)..];
        if (IsPartOfName(before, after) || IsVersion(before, after))
            return false;

        Current = address;
        return true;
    }
}
