using System.Net;
using FastGeo.Addresses;
using FastGeo.Http.Messages;
using FastGeo.Mmdb;

namespace FastGeo.Http.Dispatch;

/// <summary>The proxies that the operator trusts.</summary>
/// <param name="Networks">The proxies that were given by address.</param>
/// <param name="Lists">The names of the lists whose addresses are proxies.</param>
/// <param name="HeaderName">The header in which they report the caller.</param>
internal sealed record TrustedProxies(
    IReadOnlyList<IPNetwork> Networks,
    IReadOnlyList<string> Lists,
    string HeaderName
);

/// <summary>Finds the caller's address behind the proxies that the operator trusts.</summary>
internal sealed class Proxies(TrustedProxies trusted, GeoEngine engine)
{
    private readonly AddressSet _networks = new(trusted.Networks);
    private readonly HopSyntax _syntax = ForwardingHeader.SyntaxOf(trusted.HeaderName);

    private readonly string[] _lists = [.. trusted.Lists];

    public string HeaderName => trusted.HeaderName;

    /// <summary>
    /// Converts a socket peer's address. A Unix socket's peer has none, but is local, so it counts as 127.0.0.1.
    /// </summary>
    public static MmdbAddress PeerAt(IPAddress? address) => new MmdbAddress(address ?? IPAddress.Loopback).Unmap();

    /// <summary>
    /// Finds the client's address by reading the forwarding header from the right while each hop is trusted. Anything
    /// further left could be forged by the client. Returns null if a trusted proxy reports a hop that is not an
    /// address, since falling back to the proxy's own address would give a wrong result.
    /// </summary>
    public MmdbAddress? ClientOf(in Request request)
    {
        var client = request.Peer;
        var hops = new ForwardingHeader(request.Forwarding, _syntax);
        while (!hops.IsEmpty && IsTrusted(client))
        {
            if (!hops.TryTakeLast(out client))
                return null;
            client = client.Unmap();
        }

        return client;
    }

    private bool IsTrusted(MmdbAddress address)
    {
        if (_networks.Contains(address))
            return true;

        foreach (var list in _lists)
        {
            if (engine.Current.Lists.Named(list).Networks.Contains(address))
                return true;
        }

        return false;
    }
}
