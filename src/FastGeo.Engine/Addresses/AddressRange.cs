using System.Globalization;
using FastGeo.Common;
using FastGeo.Mmdb;

namespace FastGeo.Addresses;

/// <summary>
/// An inclusive range of addresses, held as numbers. They are ordered as in a database's search tree, where IPv4 lies
/// at <c>::/96</c>.
/// </summary>
internal readonly record struct AddressRange(UInt128 First, UInt128 Last)
{
    public static AddressRange IPv4 => new(0, uint.MaxValue);

    /// <summary><c>::ffff:0:0/96</c>, whose addresses are always looked up as IPv4.</summary>
    public static AddressRange Mapped => new(0xFFFF_0000_0000, 0xFFFF_FFFF_FFFF);

    public bool IsIPv6 => Last > uint.MaxValue;

    /// <summary>The number of addresses. It overflows only for the whole of IPv6.</summary>
    public UInt128 Size => Last - First + 1;

    public MmdbAddress FirstAddress => AddressBits.ToAddress(First, IsIPv6);

    public MmdbAddress LastAddress => AddressBits.ToAddress(Last, IsIPv6);

    public static AddressRange Of(MmdbAddress address, int prefixLength)
    {
        var first = address.Mask(prefixLength).ToNumber();
        return new(first, Cidr.LastOf(first, (address.IsIPv6 ? 128 : 32) - prefixLength));
    }

    /// <summary>
    /// Parses a CIDR block, a single address, or <c>first-last</c>. Returns an error message, or null on success.
    /// </summary>
    public static string? Parse(ReadOnlySpan<byte> text, out AddressRange range) =>
        Parse(text, clearsHostBits: false, out range);

    /// <summary>
    /// Parses the same forms, but reads <c>10.1.2.3/8</c> as <c>10.0.0.0/8</c> instead of rejecting it.
    /// </summary>
    public static string? ParseClearingHostBits(ReadOnlySpan<byte> text, out AddressRange range) =>
        Parse(text, clearsHostBits: true, out range);

    /// <summary>Parses a range from its first and last address. Returns an error message, or null on success.</summary>
    public static string? Parse(
        ReadOnlySpan<byte> first,
        ReadOnlySpan<byte> last,
        bool allowNumbers,
        out AddressRange range
    )
    {
        var firstProblem = ParseBound(first, allowNumbers, out var start, out var startsInIPv6);
        var lastProblem = ParseBound(last, allowNumbers, out var end, out var endsInIPv6);
        range = Unmapped(new(start, end));
        if ((firstProblem ?? lastProblem) is { } problem)
            return problem;
        if (startsInIPv6 is not null && endsInIPv6 is not null && startsInIPv6 != endsInIPv6)
            return "One end of the range is IPv4 and the other IPv6.";
        return start > end ? "The range ends before it starts." : null;
    }

    public bool Contains(UInt128 number) => First <= number && number <= Last;

    public bool Overlaps(AddressRange other) => First <= other.Last && other.First <= Last;

    /// <summary>
    /// Checks for an overlap with any of some ranges, which must be in order and must not overlap each other.
    /// </summary>
    public bool OverlapsAny(ReadOnlySpan<AddressRange> sorted)
    {
        // Binary search for the last range that starts at or before the end of this one.
        while (sorted.Length > 1)
        {
            var middle = sorted.Length / 2;
            sorted = Last < sorted[middle].First ? sorted[..middle] : sorted[middle..];
        }

        return sorted is [var only] && Overlaps(only);
    }

    /// <summary>
    /// Appends this range to a sorted list, merging it into the last range if the two overlap or are adjacent. No range
    /// in the list may start later than this one.
    /// </summary>
    public void AppendTo(List<AddressRange> ranges)
    {
        var touches = ranges is [.., var last] && (First <= last.Last || First - 1 == last.Last);
        if (touches)
            ranges[^1] = ranges[^1] with { Last = UInt128.Max(ranges[^1].Last, Last) };
        else
            ranges.Add(this);
    }

    /// <summary>Subtracts another range from this one, and returns the remaining parts in order.</summary>
    public IEnumerable<AddressRange> Without(AddressRange other)
    {
        if (First < other.First)
            yield return new(First, UInt128.Min(Last, other.First - 1));
        if (Last > other.Last)
            yield return new(UInt128.Max(First, other.Last + 1), Last);
    }

    /// <summary>Removes the two blocks that represent IPv4 from an IPv6 range such as <c>::/0</c>.</summary>
    public IEnumerable<AddressRange> WithoutIPv4() => Without(IPv4).SelectMany(part => part.Without(Mapped));

    /// <summary>Splits a range that may cross the end of IPv4 into an IPv4 part and IPv6 parts.</summary>
    public IEnumerable<AddressRange> ByFamily()
    {
        if (!IsIPv6 || First > Mapped.Last)
            return [this];
        return First <= IPv4.Last ? WithoutIPv4().Prepend(new(First, IPv4.Last)) : WithoutIPv4();
    }

    /// <summary>
    /// Formats the range as an address, a CIDR block or <c>first-last</c>, whichever is the shortest that fits.
    /// </summary>
    public override string ToString()
    {
        if (First == Last)
            return FirstAddress.ToString();

        var hostBits = Cidr.HostBitsAt(First, Last);
        return Cidr.LastOf(First, hostBits) == Last
            ? $"{FirstAddress}/{(IsIPv6 ? 128 : 32) - hostBits}"
            : $"{FirstAddress}-{LastAddress}";
    }

    private static AddressRange Unmapped(AddressRange range) =>
        range.First >= Mapped.First && range.Last <= Mapped.Last ? new((uint)range.First, (uint)range.Last) : range;

    private static string? Parse(ReadOnlySpan<byte> text, bool clearsHostBits, out AddressRange range)
    {
        var dash = text.IndexOf((byte)'-');
        var dashLength = 1;
        if (dash < 0)
        {
            // Also accept an en dash, which word processors substitute for a hyphen.
            dash = text.IndexOf("–"u8);
            dashLength = "–"u8.Length;
        }

        if (dash > 0 && !text.Contains((byte)'%'))
            return Parse(text[..dash], text[(dash + dashLength)..], allowNumbers: false, out range);
        return ParseCidr(text, clearsHostBits, out range);
    }

    private static string? ParseCidr(ReadOnlySpan<byte> text, bool clearsHostBits, out AddressRange range)
    {
        range = default;
        if (CidrBlock.Parse(text, out var block) is { } problem)
            return problem;

        var (address, length) = block;
        if (!clearsHostBits && block.FirstAddress != address)
            return $"The network has bits set past its length. Is it {block.FirstAddress}/{length}, or {address} alone?";

        range = Unmapped(Of(address, length));
        return null;
    }

    // Parses one end of a range. isIPv6 is null for a plain number, which could belong to either address family.
    private static string? ParseBound(ReadOnlySpan<byte> text, bool allowNumbers, out UInt128 number, out bool? isIPv6)
    {
        isIPv6 = null;
        if (allowNumbers && UInt128.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out number))
            return null;

        _ = MmdbAddress.TryParse(text, out var address, out var problem);
        number = address.ToNumber();
        isIPv6 = address.IsIPv6;
        return problem;
    }
}
