using FastGeo.Addresses;
using FastGeo.Mmdb;

namespace FastGeo.Databases;

/// <summary>
/// Handles 6to4 and NAT64 addresses: IPv6 addresses that embed an IPv4 address right after a fixed prefix.
/// </summary>
internal static class EmbeddedIPv4
{
    private static readonly (UInt128 Prefix, int Length)[] Ranges =
    [
        (MmdbAddress.Parse("2002::").ToNumber(), 16),
        (MmdbAddress.Parse("64:ff9b::").ToNumber(), 96),
    ];

    // MaxMind's writers also alias this range to the IPv4 subtree, although the IPv4 address after its prefix is the
    // Teredo server's, not the client's.
    private static readonly (UInt128 Prefix, int Length) Teredo = (MmdbAddress.Parse("2001::").ToNumber(), 32);

    /// <summary>
    /// Returns the IPv6 ranges where a lookup in these databases can return an IPv4 network's record, even though the
    /// database lists no IPv6 network there.
    /// </summary>
    public static IEnumerable<AddressRange> RangesIn(IEnumerable<MmdbReader> readers) =>
        Ranges
            .Concat(readers.Any(HasTeredoAlias) ? [Teredo] : [])
            .Select(range => AddressRange.Of(AddressBits.ToAddress(range.Prefix, isIPv6: true), range.Length))
            .Append(AddressRange.IPv4);

    /// <summary>
    /// Looks up the IPv4 address embedded in an IPv6 address. This is the fallback when a database has no record for
    /// the IPv6 address itself.
    /// </summary>
    /// <param name="reader">The database.</param>
    /// <param name="address">The IPv6 address.</param>
    /// <returns>
    /// The record's offset or -1, and the shortest IPv6 prefix length whose addresses all get this same result.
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
                // The reported network must not include this range, whose addresses may have records.
                prefixLength = Math.Max(prefixLength, sharedBits + 1);
                continue;
            }

            var embedded = reader.Lookup(AddressBits.ToAddress(bits << length >> 96, isIPv6: false));
            return (embedded.Offset, length + embedded.PrefixLength);
        }

        return (-1, prefixLength);
    }

    /// <summary>Whether a database aliases the Teredo range to its IPv4 subtree.</summary>
    public static bool HasTeredoAlias(MmdbReader reader)
    {
        var first = reader.Networks().FirstOrDefault();
        if (reader.Metadata.IPVersion == 4 || !first.Found || first.Address.IsIPv6)
            return false;

        var teredoAddress = Teredo.Prefix | (first.Address.ToNumber() << (96 - Teredo.Length));
        var found = reader.Lookup(AddressBits.ToAddress(teredoAddress, isIPv6: true));
        return found.Offset == first.Offset && found.PrefixLength == Teredo.Length + first.PrefixLength;
    }
}
