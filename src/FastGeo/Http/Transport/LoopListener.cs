using System.Net;
using System.Net.Sockets;
using System.Threading.Channels;
using FastGeo.Diagnostics;
using FastGeo.Http.Memory;
using FastGeo.Mmdb;
using Microsoft.AspNetCore.Connections;

namespace FastGeo.Http.Transport;

/// <summary>Serves a new connection until it ends, or until it needs Kestrel.</summary>
/// <returns>Whether it needs Kestrel.</returns>
internal delegate ValueTask<bool> InitialHandler(SocketConnection connection);

/// <summary>
/// A listening socket that the socket loops serve. Kestrel is given a connection only when the connection first needs
/// it.
/// </summary>
internal sealed class LoopListener : IConnectionListener
{
    private static readonly TimeSpan DrainPoll = TimeSpan.FromMilliseconds(10);

    private readonly Socket _socket;
    private readonly LoopGroup _loops;
    private readonly InitialHandler _serveFirst;
    private readonly Log _log;
    private readonly Acceptor[] _acceptors;
    private readonly Channel<ConnectionContext> _forKestrel = Channel.CreateUnbounded<ConnectionContext>();
    private volatile bool _isDraining;

    public LoopListener(
        Socket bound,
        LoopGroup loops,
        ConnectionSlots slots,
        ClientBudget budget,
        InitialHandler serveFirst,
        Log log
    )
    {
        _socket = bound;
        Listen(bound);
        _log = log;
        _loops = loops;
        _serveFirst = serveFirst;
        Slots = slots;
        Budget = budget;
        EndPoint = _socket.LocalEndPoint!;
        Descriptor = (int)_socket.Handle;
        _acceptors = [.. loops.All.Select(loop => new Acceptor(this, loop))];
        foreach (var acceptor in _acceptors)
            acceptor.Start();
    }

    public EndPoint EndPoint { get; }

    public int Descriptor { get; }

    public ConnectionSlots Slots { get; }

    public ClientBudget Budget { get; }

    /// <summary>The server is stopping: requests under way are finished, and then each connection is closed.</summary>
    public bool IsDraining => _isDraining;

    /// <summary>
    /// Serves what a new client has already sent. If the connection stays open, registers it with the next loop.
    /// </summary>
    public void Open(int descriptor, MmdbAddress peer)
    {
        var loop = _loops.Next();
        var connection = new SocketConnection(descriptor, peer, this, loop);
        connection.Reader.Receive();
        _ = ServeAsync(connection);
        if (connection.IsClosed)
            return;

        connection.Watch();
        connection.Account.AddFixed(MemoryCosts.Socket);
    }

    public async ValueTask<ConnectionContext?> AcceptAsync(CancellationToken cancellationToken = default)
    {
        var hasMore = await _forKestrel.Reader.WaitToReadAsync(cancellationToken);
        return hasMore ? await _forKestrel.Reader.ReadAsync(cancellationToken) : null;
    }

    /// <summary>
    /// Stops accepting, and waits for the open connections to close. Until then Kestrel's accept queue stays open,
    /// since a connection may still need Kestrel.
    /// </summary>
    public async ValueTask UnbindAsync(CancellationToken cancellationToken = default)
    {
        _isDraining = true;
        await Task.WhenAll(_acceptors.Select(acceptor => acceptor.StopAsync()));
        _socket.Dispose();

        foreach (var loop in _loops.All)
            loop.CheckDeadlinesOften();
        while (!Slots.IsEmpty && !cancellationToken.IsCancellationRequested)
            await Task.Delay(DrainPoll, CancellationToken.None);
        _forKestrel.Writer.TryComplete();
    }

    public ValueTask DisposeAsync() => UnbindAsync(new CancellationToken(canceled: true));

    private static void Listen(Socket socket)
    {
        socket.Blocking = false;
        if (socket.LocalEndPoint is IPEndPoint)
        {
            // Accepted sockets inherit NoDelay.
            socket.NoDelay = true;
            SocketCalls.DeferAccepts(socket);
        }

        socket.Listen(Limits.Backlog);
    }

    private async Task ServeAsync(SocketConnection connection)
    {
        var isWithKestrel = false;
        try
        {
            var needsKestrel = await _serveFirst(connection);
            if (needsKestrel)
                isWithKestrel = _forKestrel.Writer.TryWrite(connection);
        }
        catch (Exception error)
        {
            _log.Unexpected("connection_failed", "A connection", error);
        }
        finally
        {
            if (!isWithKestrel)
                connection.Close();
        }
    }
}
