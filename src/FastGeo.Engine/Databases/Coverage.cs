using FastGeo.Addresses;
using FastGeo.Common;
using FastGeo.Mmdb;

namespace FastGeo.Databases;

/// <summary>
/// How much of the address space a database or list covers. It shows when a new version has lost most of its data.
/// </summary>
/// <param name="Networks">The number of networks.</param>
/// <param name="IPv4Addresses">The number of IPv4 addresses.</param>
/// <param name="IPv6Addresses">The number of IPv6 addresses.</param>
internal readonly record struct Coverage(long Networks, UInt128 IPv4Addresses, UInt128 IPv6Addresses)
{
    // A smaller set of networks may well halve in an ordinary update.
    private const int MinNetworksToJudge = 100;

    /// <param name="ranges">Ranges that do not overlap.</param>
    public static Coverage Of(IEnumerable<AddressRange> ranges)
    {
        var (networks, ipv4, ipv6) = default(Coverage);
        foreach (var range in ranges)
        {
            Pacer.CountItem();
            networks++;

            // A wide IPv6 range may include the block where IPv4 is stored.
            var inIPv4 = range.Overlaps(AddressRange.IPv4)
                ? UInt128.Min(range.Last, uint.MaxValue) - range.First + 1
                : 0;
            ipv4 += inIPv4;
            ipv6 += range.Size - inIPv4;
        }

        return new(networks, ipv4, ipv6);
    }

    /// <exception cref="MmdbFormatException">The database is damaged.</exception>
    public static Coverage Of(MmdbReader reader) =>
        Of(reader.Networks().Select(network => AddressRange.Of(network.Address, network.PrefixLength)));

    /// <summary>Measures the first database in a file. Returns null if the file is missing or damaged.</summary>
    public static Coverage? OfFile(string path)
    {
        try
        {
            var file = DatabaseFile.Open(path, MmdbMode.Map);
            _ = file.Verify();
            return Of(file.Databases[0].Reader);
        }
        catch (FailureException)
        {
            return null;
        }
    }

    /// <summary>
    /// Returns a clause such as "covers only 3% of the IPv4 addresses that it did", if this covers less than half of an
    /// earlier version's addresses. Otherwise returns null. IPv6 is compared only if the earlier version has no IPv4.
    /// </summary>
    public string? DescribeShrinkingFrom(Coverage earlier)
    {
        var (family, now, before) =
            earlier.IPv4Addresses > 0
                ? ("IPv4", IPv4Addresses, earlier.IPv4Addresses)
                : ("IPv6", IPv6Addresses, earlier.IPv6Addresses);
        var isLessThanHalf = now < before && now < before - now;
        if (earlier.Networks < MinNetworksToJudge || !isLessThanHalf)
            return null;

        var percent = (int)(100 * (double)now / (double)before);
        return $"covers {(percent == 0 ? "under 1" : $"only {percent}")}% as many {family} addresses as before";
    }
}
