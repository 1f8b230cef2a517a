using System.Net;
using System.Net.Sockets;
using System.Threading.Channels;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Logging.Abstractions;

namespace FastGeo.Http.Lane;

/// <summary>A listener whose connections start in a <see cref="SocketLoop"/>. Kestrel is given only those that leave one.</summary>
internal sealed class LoopListener : IConnectionListener
{
    private readonly Socket _socket;
    private readonly SocketConnectionContextFactory _transports = new(
        WebHost.Transport(inline: true),
        NullLogger.Instance
    );
    private readonly Channel<ConnectionContext> _handedOver = Channel.CreateUnbounded<ConnectionContext>();
    private readonly CancellationTokenSource _stop = new();
    private readonly SocketLoop[] _loops;
    private readonly Task _accepting,
        _serving;
    private int _open;

    private LoopListener(EndPoint endPoint, FastLane lane)
    {
        _socket = SocketTransportOptions.CreateDefaultBoundListenSocket(endPoint);
        _socket.Listen(Limits.Backlog);
        EndPoint = _socket.LocalEndPoint!;
        _loops = [.. Enumerable.Range(0, Environment.ProcessorCount).Select(_ => new SocketLoop(lane, Release))];
        _serving = Task.WhenAll(
            _loops.Select(loop =>
                Task.Factory.StartNew(
                    () => RunOrDie(loop),
                    CancellationToken.None,
                    TaskCreationOptions.LongRunning,
                    TaskScheduler.Default
                )
            )
        );
        _accepting = AcceptIntoLoopsAsync();
    }

    public EndPoint EndPoint { get; }

    public async ValueTask<ConnectionContext?> AcceptAsync(CancellationToken cancellationToken = default) =>
        await _handedOver.Reader.WaitToReadAsync(cancellationToken)
            ? await _handedOver.Reader.ReadAsync(cancellationToken)
            : null;

    public async ValueTask UnbindAsync(CancellationToken cancellationToken = default)
    {
        _socket.Dispose();
        await _accepting;
        await _stop.CancelAsync();
        await _serving;
        _handedOver.Writer.TryComplete();
    }

    public async ValueTask DisposeAsync()
    {
        await UnbindAsync();
        Array.ForEach(_loops, loop => loop.Dispose());
        _transports.Dispose();
    }

    // A loop that ended unseen would leave its share of the clients hanging while the health check passed.
    private void RunOrDie(SocketLoop loop)
    {
        try
        {
            loop.Run(_stop.Token);
        }
        catch (Exception fault)
        {
            Environment.FailFast("A socket loop failed.", fault);
        }
    }

    private async Task AcceptIntoLoopsAsync()
    {
        for (var turn = 0; ; turn = (turn + 1) % _loops.Length)
        {
            Socket? client = null;
            try
            {
                client = await _socket.AcceptAsync();
                if (Interlocked.Increment(ref _open) > Limits.Connections)
                {
                    Release(client, null);
                    continue;
                }

                if (EndPoint is IPEndPoint)
                    client.NoDelay = true;
                _loops[turn].Add(client);
            }
            catch (SocketException) when (client is not null)
            {
                Release(client, null);
            }
            catch (SocketException)
            {
                // Out of descriptors, or closed, which the next try shows.
                await Task.Delay(10);
            }
            catch (ObjectDisposedException)
            {
                return;
            }
        }
    }

    private void Release(Socket socket, Leftover? leftover)
    {
        if (leftover is null)
        {
            socket.Dispose();
            Interlocked.Decrement(ref _open);
            return;
        }

        var connection = _transports.Create(socket);
        connection.ConnectionClosed.UnsafeRegister(_ => Interlocked.Decrement(ref _open), null);
        connection.Transport = new ResumedTransport(connection.Transport, leftover.Unread);
        connection.Features.Set(leftover);
        _handedOver.Writer.TryWrite(connection);
    }

    /// <summary>Binds the listeners without TLS. Kestrel's own transport takes the rest.</summary>
    public sealed class Factory(IEnumerable<Listener> listeners, FastLane lane)
        : IConnectionListenerFactory,
            IConnectionListenerFactorySelector
    {
        public bool CanBind(EndPoint endpoint) =>
            listeners.Any(listener => !listener.IsHttps && ReferenceEquals(listener.EndPoint, endpoint));

        public ValueTask<IConnectionListener> BindAsync(
            EndPoint endpoint,
            CancellationToken cancellationToken = default
        ) => new(new LoopListener(endpoint, lane));
    }
}
