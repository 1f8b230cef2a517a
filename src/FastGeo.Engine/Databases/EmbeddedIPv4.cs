using FastGeo.Addresses;
using FastGeo.Mmdb;

namespace FastGeo.Databases;

/// <summary>The IPv6 ranges whose addresses carry an IPv4 one just after their prefix: 6to4's and NAT64's.</summary>
internal static class EmbeddedIPv4
{
    private static readonly (UInt128 Prefix, int Length)[] Ranges =
    [
        (MmdbAddress.Parse("2002::").ToNumber(), 16),
        (MmdbAddress.Parse("64:ff9b::").ToNumber(), 96),
    ];

    // MaxMind's writers lead this into IPv4 too, though what it carries there is the Teredo server's address.
    private static readonly (UInt128 Prefix, int Length) Teredo = (MmdbAddress.Parse("2001::").ToNumber(), 32);

    /// <summary>The IPv6 ranges in which a gap in one of these files stands for IPv4's records.</summary>
    public static IEnumerable<AddressRange> RangesIn(IEnumerable<MmdbReader> readers) =>
        Ranges
            .Concat(readers.Any(HasTeredoAlias) ? [Teredo] : [])
            .Select(range => AddressRange.Of(AddressBits.ToAddress(range.Prefix, isIPv6: true), range.Length))
            .Append(AddressRange.IPv4);

    /// <summary>
    /// For an IPv6 address that a file has no record for, finds the record of the IPv4 address that it carries.
    /// </summary>
    /// <param name="reader">The file.</param>
    /// <param name="address">The IPv6 address.</param>
    /// <returns>
    /// The record's offset or -1, and how narrow a network must at least be for all of it to get that.
    /// </returns>
    public static (long Offset, int PrefixLength) Lookup(MmdbReader reader, MmdbAddress address)
    {
        var prefixLength = 0;
        var bits = address.ToNumber();
        foreach (var (prefix, length) in Ranges)
        {
            var sharedBits = (int)UInt128.LeadingZeroCount(bits ^ prefix);
            if (sharedBits < length)
            {
                // The network must leave out the range, whose addresses may have records.
                prefixLength = Math.Max(prefixLength, sharedBits + 1);
                continue;
            }

            var carried = reader.Lookup(AddressBits.ToAddress(bits << length >> 96, isIPv6: false));
            return (carried.Offset, length + carried.PrefixLength);
        }

        return (-1, prefixLength);
    }

    /// <summary>Whether a file leads Teredo's addresses into IPv4.</summary>
    public static bool HasTeredoAlias(MmdbReader reader)
    {
        var first = reader.Networks().FirstOrDefault();
        if (reader.Metadata.IPVersion == 4 || !first.Found || first.Address.IsIPv6)
            return false;

        var carrier = Teredo.Prefix | (first.Address.ToNumber() << (96 - Teredo.Length));
        var found = reader.Lookup(AddressBits.ToAddress(carrier, isIPv6: true));
        return found.Offset == first.Offset && found.PrefixLength == Teredo.Length + first.PrefixLength;
    }
}
