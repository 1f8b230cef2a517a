using System.Net;
using FastGeo.Mmdb;

namespace FastGeo.Lookup;

/// <summary>A short list of ranges.</summary>
internal sealed class NetworkList(IEnumerable<IPNetwork> networks)
{
    private readonly (MmdbAddress First, int Length)[] _networks =
    [
        .. networks.Select(network => (new MmdbAddress(network.BaseAddress), network.PrefixLength)),
    ];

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
