using System.Net;
using FastGeo.Addresses;
using FastGeo.Http.Messages;
using FastGeo.Mmdb;

namespace FastGeo.Http.Dispatch;

/// <summary>Finds the caller's address behind the proxies that the operator trusts.</summary>
internal sealed class Proxies(IEnumerable<IPNetwork> trusted, string headerName)
{
    private readonly AddressSet _trusted = new(trusted);
    private readonly HopSyntax _syntax = ForwardingHeader.SyntaxOf(headerName);

    public string HeaderName => headerName;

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
        while (!hops.IsEmpty && _trusted.Contains(client))
        {
            if (!hops.TryTakeLast(out client))
                return null;
            client = client.Unmap();
        }

        return client;
    }
}
