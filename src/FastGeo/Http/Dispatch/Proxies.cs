using System.Net;
using System.Text;
using FastGeo.Http.Messages;
using FastGeo.Lookup;
using FastGeo.Mmdb;

namespace FastGeo.Http.Dispatch;

/// <summary>Finds the caller's address behind the proxies that the operator trusts.</summary>
internal sealed class Proxies(IEnumerable<IPNetwork> trusted, string headerName)
{
    private readonly NetworkList _trusted = new(trusted);
    private readonly bool _isRfc7239 = headerName.Equals("Forwarded", StringComparison.OrdinalIgnoreCase);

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
        var hops = request.Forwarding;
        while (!hops.IsEmpty && _trusted.Contains(client))
        {
            var comma = hops.LastIndexOf((byte)',');
            var hop = hops[(comma + 1)..].Trim(" \t"u8);
            hops = hops[..Math.Max(comma, 0)];
            if (hop.IsEmpty)
                continue;

            var address = _isRfc7239 ? ForParameter(hop) : hop;
            if (!MmdbAddress.TryParse(address, out client, out _))
                return null;
            client = client.Unmap();
        }

        return client;
    }

    private static ReadOnlySpan<byte> ForParameter(ReadOnlySpan<byte> element)
    {
        var key = "for="u8;
        foreach (var range in element.Split((byte)';'))
        {
            var pair = element[range].Trim((byte)' ');
            if (pair.Length > key.Length && Ascii.EqualsIgnoreCase(pair[..key.Length], key))
                return pair[key.Length..].Trim((byte)'"');
        }

        return default;
    }
}
