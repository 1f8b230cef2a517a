using System.Buffers;
using System.Globalization;
using FastGeo.Mmdb;

namespace FastGeo.Enrichment.Addresses;

/// <summary>Finds the IP addresses in a line of text, and skips times, version numbers and MAC addresses.</summary>
/// <remarks>
/// The finder scans for runs of hex digits, dots and colons. It first tries a whole run as an IPv6 address. If that
/// fails, it tries each colon-separated part as an IPv4 address. <see cref="Surroundings"/> decides whether a candidate
/// is really meant as an address.
/// </remarks>
internal ref struct AddressFinder(ReadOnlySpan<byte> line)
{
    private const int MinIPv4Length = 7;
    private const int MaxIPv4Length = 15;

    private static readonly SearchValues<byte> AddressBytes = SearchValues.Create("0123456789abcdefABCDEF.:"u8);

    private readonly ReadOnlySpan<byte> _line = line;
    private int _position;
    private int _runEnd;

    public MmdbAddress Current { get; private set; }

    /// <summary>The offset in the line at which <see cref="Current"/> starts.</summary>
    public int CurrentStart { get; private set; }

    /// <summary>Returns the first address in a text, or null if it has none.</summary>
    public static MmdbAddress? First(ReadOnlySpan<byte> text)
    {
        var finder = new AddressFinder(text);
        return finder.MoveNext() ? finder.Current : null;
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
    // be in a range that is in use: global unicast, private and local, NAT64, or starting with 32 zero bits.
    private static bool TryParseIPv6(ReadOnlySpan<byte> text, out MmdbAddress address)
    {
        if (!MmdbAddress.TryParse(text, out address, out _) || !address.IsIPv6)
            return false;

        Span<byte> bytes = stackalloc byte[16];
        address.WriteBytes(bytes);
        var isInUse =
            bytes is [>= 0x20 and <= 0x3F, ..] or [>= 0xFC, ..] or [0, 0, 0, 0, ..] or [0, 0x64, 0xFF, 0x9B, ..];
        var isPairsOfDigits = text.Length == 23 && text is [_, _, (byte)':', _, _, (byte)':', ..];
        return isInUse && !isPairsOfDigits && text.ContainsAnyInRange((byte)'0', (byte)'9');
    }

    // HAProxy and Apache write a port after an IPv6 address with a colon and no brackets, and tcpdump with a dot.
    private static bool TryParseIPv6WithAnyPort(ReadOnlySpan<byte> text, out MmdbAddress address) =>
        TryParseIPv6(text, out address)
        || (
            text.LastIndexOfAny(":."u8) is > 0 and var end
            && IsPort(text[(end + 1)..])
            && TryParseIPv6(text[..end], out address)
        );

    private static bool IsPort(ReadOnlySpan<byte> text) =>
        ushort.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out _);

    // A fifth part is a port, as in "1.2.3.4.443". One with a single digit or a leading zero belongs to a version.
    private static ReadOnlySpan<byte> WithoutDottedPort(ReadOnlySpan<byte> text)
    {
        if (text.Count((byte)'.') != 4)
            return text;

        var dot = text.LastIndexOf((byte)'.');
        return text[(dot + 1)..] is [not (byte)'0', _, ..] port && IsPort(port) ? text[..dot] : text;
    }

    private bool TryStartRun()
    {
        var rest = _line[_runEnd..];
        var delimiter = rest.IndexOfAny(".:"u8);
        if (delimiter < 0)
            return false;

        var length = rest[delimiter..].IndexOfAnyExcept(AddressBytes);
        _position = _runEnd + rest[..delimiter].LastIndexOfAnyExcept(AddressBytes) + 1;
        _runEnd = length < 0 ? _line.Length : _runEnd + delimiter + length;

        // Syslog writes a tab as "#011", and those digits do not belong to the address after it.
        if (_position > 0 && _line[(_position - 1).._runEnd] is [(byte)'#', (byte)'0', (byte)'1', not (byte)'.', _, ..])
            _position += "011".Length;
        return true;
    }

    private bool TryTakeIPv6()
    {
        // Strip trailing full stops or a single trailing colon, which are punctuation.
        var run = _line[_position.._runEnd];
        var text = run.TrimEnd((byte)'.');
        if (text is [.., not (byte)':', (byte)':'])
            text = text[..^1];

        var hasEnoughGroups = text.IndexOf("::"u8) >= 0 || text.Count((byte)':') >= 6;
        if (!hasEnoughGroups || (text.Length == run.Length && Surroundings.StartsWithWord(_line[_runEnd..])))
            return false;

        // The run may start with the end of a label: "c:" of "src:2001:db8::1", or "1:" of "dmz-1:2001:db8::1".
        var start = 0;
        if (Surroundings.EndsInWord(_line[.._position]) || !TryParseIPv6WithAnyPort(text, out var address))
        {
            start = text.IndexOf((byte)':') + 1;
            if (!TryParseIPv6WithAnyPort(text[start..], out address))
                return false;
        }

        (Current, CurrentStart) = (address, _position + start);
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

        var withPort = part.Trim((byte)'.');
        var text = WithoutDottedPort(withPort);
        if (text.Length is < MinIPv4Length or > MaxIPv4Length || !MmdbAddress.TryParse(text, out var address, out _))
            return false;

        var before = _line[..start];
        var after = _line[(start + withPort.Length)..];
        if (Surroundings.IsPartOfName(before, after) || Surroundings.IsVersion(before, text, after))
            return false;

        (Current, CurrentStart) = (address, start);
        return true;
    }
}
