using System.Net;
using FastGeo.Mmdb;

namespace FastGeo.Addresses;

/// <summary>A set of IPv4 and IPv6 networks, merged and sorted for binary search.</summary>
internal sealed class AddressSet
{
    private const string ReservedRanges =
        "0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.0.0.0/24 192.0.2.0/24 "
        + "192.88.99.0/24 192.168.0.0/16 198.18.0.0/15 198.51.100.0/24 203.0.113.0/24 224.0.0.0/3 "
        + "::/127 64:ff9b:1::/48 100::/64 2001:2::/48 2001:10::/28 2001:db8::/32 3fff::/20 5f00::/16 "
        + "fc00::/7 fe80::/9 ff00::/8";

    private readonly AddressRange[] _ipv4;
    private readonly AddressRange[] _ipv6;

    public AddressSet(IEnumerable<IPNetwork> networks)
        : this([.. networks.Select(RangeOf)]) { }

    public AddressSet(IReadOnlyList<(AddressRange Range, bool IsIPv6)> ranges)
    {
        _ipv4 = Merged(ranges.Where(each => !each.IsIPv6).Select(each => each.Range));
        _ipv6 = Merged(ranges.Where(each => each.IsIPv6).Select(each => each.Range));
    }

    /// <summary>IANA's special-purpose ranges that are not reachable across the Internet, and multicast.</summary>
    public static AddressSet Reserved { get; } = new(ReservedRanges.Split(' ').Select(range => IPNetwork.Parse(range)));

    /// <summary>Returns the IPv4 or IPv6 ranges in order. No two of them overlap or are adjacent.</summary>
    public AddressRange[] RangesOf(bool isIPv6) => isIPv6 ? _ipv6 : _ipv4;

    public bool Contains(MmdbAddress address)
    {
        var number = address.ToNumber();
        return new AddressRange(number, number).OverlapsAny(RangesOf(address.IsIPv6));
    }

    private static (AddressRange, bool) RangeOf(IPNetwork network)
    {
        var first = new MmdbAddress(network.BaseAddress);
        return (AddressRange.Of(first, network.PrefixLength), first.IsIPv6);
    }

    private static AddressRange[] Merged(IEnumerable<AddressRange> ranges)
    {
        List<AddressRange> merged = [];
        foreach (var range in ranges.OrderBy(range => range.First))
            range.AppendTo(merged);
        return [.. merged];
    }
}
