using System.Net;
using System.Net.Sockets;

namespace FastGeo.Downloads;

/// <summary>
/// A download's TCP connection, using blocking I/O. Blocking calls take no cancellation token, so cancellation closes
/// the socket, which makes any pending call fail.
/// </summary>
internal sealed class BlockingSocket : NetworkStream
{
    private const int ConnectMilliseconds = 15_000;
    private const int StallMilliseconds = 60_000;

    private readonly CancellationTokenRegistration _closing;

    private BlockingSocket(Socket socket, CancellationTokenRegistration closing)
        : base(socket, ownsSocket: true) => _closing = closing;

    /// <summary>Connects to the first of the host's addresses that works. If all fail, throws the last error.</summary>
    public static BlockingSocket Connect(DnsEndPoint host, CancellationToken cancellation)
    {
        var addresses = Dns.GetHostAddresses(host.Host);
        foreach (var address in addresses.SkipLast(1))
        {
            try
            {
                return Connect(address, host.Port, cancellation);
            }
            catch (Exception error) when (error is SocketException or NotSupportedException)
            {
                // The next address may work.
            }
        }

        return Connect(addresses[^1], host.Port, cancellation);
    }

    protected override void Dispose(bool disposing)
    {
        _closing.Unregister();
        base.Dispose(disposing);
    }

    private static BlockingSocket Connect(IPAddress address, int port, CancellationToken cancellation)
    {
        // On Linux, the send timeout also applies to Connect.
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp)
        {
            SendTimeout = ConnectMilliseconds,
            ReceiveTimeout = StallMilliseconds,
        };
        var closing = cancellation.Register(socket.Dispose);
        try
        {
            socket.Connect(address, port);
            return new(socket, closing);
        }
        catch
        {
            closing.Unregister();
            socket.Dispose();
            throw;
        }
    }
}
