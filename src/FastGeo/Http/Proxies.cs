using System.Net;
using System.Text;
using FastGeo.Lookup;
using FastGeo.Mmdb;

namespace FastGeo.Http;

/// <summary>Finds the caller's address behind the proxies that the operator trusts.</summary>
internal sealed class Proxies(IEnumerable<IPNetwork> trusted, string headerName)
{
    private readonly NetworkList _trusted = new(trusted);
    private readonly bool _isRfc7239 = headerName.Equals("Forwarded", StringComparison.OrdinalIgnoreCase);

    public string HeaderName => headerName;

    /// <summary>The address of a socket's peer. One on a Unix socket is on this machine, and counts as 127.0.0.1.</summary>
    public static MmdbAddress PeerAt(IPAddress? address) => new MmdbAddress(address ?? IPAddress.Loopback).Unmap();

    /// <summary>
    /// Reads the header from the right, for as long as each hop is trusted: what stands further left is only the
    /// client's word. Null if a trusted proxy reports a hop that is no address, as that proxy's own would be a wrong answer.
    /// </summary>
    public MmdbAddress? ClientOf(in Request request)
    {
        var client = request.Peer;
        for (var hops = request.Forwarding; !hops.IsEmpty && _trusted.Contains(client); )
        {
            var comma = hops.LastIndexOf((byte)',');
            var hop = hops[(comma + 1)..].Trim(" \t"u8);
            hops = hops[..Math.Max(comma, 0)];
            if (hop.IsEmpty)
                continue;
            if (!MmdbAddress.TryParse(_isRfc7239 ? ForParameter(hop) : hop, out client, out _))
                return null;
            client = client.Unmap();
        }

        return client;
    }

    private static ReadOnlySpan<byte> ForParameter(ReadOnlySpan<byte> element)
    {
        foreach (var range in element.Split((byte)';'))
        {
            if (element[range].Trim((byte)' ') is { Length: > 4 } pair && Ascii.EqualsIgnoreCase(pair[..4], "for="u8))
                return pair[4..].Trim((byte)'"');
        }

        return default;
    }
}
