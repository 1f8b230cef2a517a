using System.Net;
using FastGeo.Mmdb;

namespace FastGeo.Lookup;

/// <summary>A short list of ranges.</summary>
internal sealed class NetworkList(IEnumerable<IPNetwork> networks)
{
    private const string ReservedRanges =
        "0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.0.0.0/24 192.0.2.0/24 "
        + "192.88.99.0/24 192.168.0.0/16 198.18.0.0/15 198.51.100.0/24 203.0.113.0/24 224.0.0.0/3 "
        + "::/127 64:ff9b:1::/48 100::/64 2001:2::/48 2001:10::/28 2001:db8::/32 3fff::/20 5f00::/16 "
        + "fc00::/7 fe80::/9 ff00::/8";

    private readonly (MmdbAddress First, int Length)[] _networks =
    [
        .. networks.Select(network => (new MmdbAddress(network.BaseAddress), network.PrefixLength)),
    ];

    /// <summary>IANA's special-purpose ranges that are not reachable across the Internet, and multicast.</summary>
    public static NetworkList Reserved { get; } =
        new(ReservedRanges.Split(' ').Select(range => IPNetwork.Parse(range)));

    public bool Contains(MmdbAddress address)
    {
        foreach (var (first, length) in _networks)
        {
            if (first.IsIPv6 == address.IsIPv6 && address.Mask(length) == first)
                return true;
        }

        return false;
    }
}
