using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using FastGeo.Mmdb;
using FastGeo.Text;

namespace FastGeo.Http.Lane;

/// <summary>What a connection takes along when it leaves a <see cref="SocketLoop"/>.</summary>
internal sealed record Leftover(byte[] Unread, byte[] Unsent, bool ClosesAfterSending);

/// <summary>
/// One thread that runs the fast lane straight on sockets: one read and one write a request, with none of the cost of
/// Kestrel's transport. It keeps no bytes between reads. A connection that would need it to, with half a
/// request or an answer that the socket will not take, moves to a <see cref="LaneConnection"/> for good.
/// </summary>
/// <param name="lane">Answers the requests.</param>
/// <param name="release">Takes each socket when the loop is done with it: to go on with its leftover, or with none to close it.</param>
internal sealed class SocketLoop(FastLane lane, Action<Socket, Leftover?> release) : IDisposable
{
    private const int WakeMilliseconds = 100,
        SweepMilliseconds = 1000;

    private readonly Epoll _epoll = new();
    private readonly ConcurrentDictionary<int, Client> _clients = new();
    private readonly byte[] _input = new byte[2 * HeadParser.MaxLength];
    private readonly ByteBuffer _output = new(2 * Limits.WriteBufferBytes);
    private readonly Reply _reply = new();

    public void Add(Socket socket)
    {
        var client = new Client(
            socket,
            (int)socket.Handle,
            Proxies.PeerAt((socket.RemoteEndPoint as IPEndPoint)?.Address)
        );
        _clients[client.Descriptor] = client;
        if (!_epoll.TryAdd(client.Descriptor))
            Release(client, null);
    }

    /// <summary>Serves until it is stopped. Then it answers what has already arrived, and lets every connection go.</summary>
    public void Run(CancellationToken stop)
    {
        for (long sweptAt = 0; !stop.IsCancellationRequested; )
        {
            var ready = _epoll.Wait(WakeMilliseconds);
            var now = Environment.TickCount64;
            for (var i = 0; i < ready; i++)
            {
                if (_clients.TryGetValue(_epoll[i], out var client))
                    Serve(client, now, draining: false);
            }

            if (now - sweptAt >= SweepMilliseconds)
                CloseIdle(sweptAt = now);
        }

        foreach (var client in _clients.Values)
            Serve(client, 0, draining: true);
    }

    public void Dispose() => _epoll.Dispose();

    private void CloseIdle(long now)
    {
        foreach (var (_, client) in _clients)
        {
            if (now - client.LastActive > Limits.Idle.TotalMilliseconds)
                Release(client, null);
        }
    }

    private void Serve(Client client, long now, bool draining)
    {
        var received = Epoll.Receive(client.Descriptor, _input);
        if (received <= 0)
        {
            if (received != Epoll.WouldBlock || draining)
                Release(client, null);
            return;
        }

        // More may be waiting behind a full buffer, and closing on it would reset the connection.
        var isLast = draining && received < _input.Length;
        client.LastActive = now;
        var (end, consumed, sent) = (BatchEnd.Full, 0, _output.Length);
        while (end == BatchEnd.Full && sent == _output.Length)
        {
            _output.Clear();
            end = lane.Answer(_input.AsSpan(consumed..received), _output, _reply, client.Peer, isLast, out var length);
            consumed += length;
            sent = _output.Length == 0 ? 0 : Epoll.Send(client.Descriptor, _output.Span);
        }

        if (sent == Epoll.Failed || (sent == _output.Length && end == BatchEnd.Close))
        {
            Release(client, null);
        }
        else if (sent < _output.Length || consumed < received || draining)
        {
            Release(
                client,
                new(_input[consumed..received], _output.Span[Math.Max(sent, 0)..].ToArray(), end == BatchEnd.Close)
            );
        }
    }

    private void Release(Client client, Leftover? leftover)
    {
        _epoll.Remove(client.Descriptor);
        _clients.TryRemove(client.Descriptor, out _);
        release(client.Socket, leftover);
    }

    private sealed record Client(Socket Socket, int Descriptor, MmdbAddress Peer)
    {
        public long LastActive { get; set; } = Environment.TickCount64;
    }
}
