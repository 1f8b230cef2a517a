using FastGeo.Addresses;
using FastGeo.Common;

namespace FastGeo.Downloads;

/// <summary>How much of the address space a database or list covers. It shows when a new version has lost most of its data.</summary>
/// <param name="Networks">The number of networks.</param>
/// <param name="IPv4Addresses">The number of IPv4 addresses.</param>
/// <param name="IPv6Addresses">The number of IPv6 addresses.</param>
internal readonly record struct Coverage(long Networks, UInt128 IPv4Addresses, UInt128 IPv6Addresses)
{
    // A smaller set of networks may well halve in an ordinary update.
    private const int MinNetworksToJudge = 100;

    /// <param name="ranges">Ranges that do not overlap. None may have both IPv4 and IPv6 addresses.</param>
    public static Coverage Of(IEnumerable<AddressRange> ranges)
    {
        var (networks, ipv4, ipv6) = default(Coverage);
        foreach (var range in ranges)
        {
            Pacer.CountItem();
            networks++;
            (range.IsIPv6 ? ref ipv6 : ref ipv4) += range.Last - range.First + 1;
        }

        return new(networks, ipv4, ipv6);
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
