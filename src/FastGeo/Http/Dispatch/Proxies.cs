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
    /// The address of a socket's peer. One on a Unix socket is on this machine, and counts as 127.0.0.1.
    /// </summary>
    public static MmdbAddress PeerAt(IPAddress? address) => new MmdbAddress(address ?? IPAddress.Loopback).Unmap();

    /// <summary>
    /// Reads the header from the right, for as long as each hop is trusted: what stands further left is only the
    /// client's word. Null if a trusted proxy reports a hop that is no address, as that proxy's own would be a wrong
    /// answer.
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
