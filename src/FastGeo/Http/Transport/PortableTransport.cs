using System.Net;
using System.Net.Sockets;
using FastGeo.Http.Memory;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Options;

namespace FastGeo.Http.Transport;

/// <summary>
/// Kestrel's own transport, with FastGeo's limits applied. Used on systems other than Linux, and when the fast lane is
/// off.
/// </summary>
/// <param name="bind">Creates a socket that is bound, but not yet listening.</param>
/// <param name="budget">The memory that connections may hold.</param>
internal sealed class PortableTransport(Func<EndPoint, Socket> bind, ClientBudget budget) : IConnectionListenerFactory
{
    private readonly SocketTransportFactory _sockets = new(
        Options.Create(
            new SocketTransportOptions
            {
                CreateBoundListenSocket = bind,
                Backlog = Limits.Backlog,
                MaxReadBufferSize = Limits.ReadBytesPerTurn,
                MaxWriteBufferSize = Limits.WriteBufferBytes,
            }
        ),
        NullLoggerFactory.Instance
    );

    private ConnectionSlots? _slots;

    public async ValueTask<IConnectionListener> BindAsync(
        EndPoint endpoint,
        CancellationToken cancellationToken = default
    )
    {
        var listener = await _sockets.BindAsync(endpoint, cancellationToken);
        _slots ??= ConnectionSlots.WithinDescriptorLimit();
        return new LimitedListener(listener, _slots.ForListener(), budget);
    }

    private sealed class LimitedListener(IConnectionListener listener, ConnectionSlots slots, ClientBudget budget)
        : IConnectionListener
    {
        private volatile bool _isUnbound;

        public EndPoint EndPoint => listener.EndPoint;

        public async ValueTask<ConnectionContext?> AcceptAsync(CancellationToken cancellationToken = default)
        {
            while (!slots.TryTake())
            {
                if (_isUnbound)
                    return null;
                await Task.Delay(ConnectionSlots.RetryDelay, cancellationToken);
            }

            var connection = await listener.AcceptAsync(cancellationToken);
            return connection is null ? null : new PortableConnection(connection, slots, budget);
        }

        public ValueTask UnbindAsync(CancellationToken cancellationToken = default)
        {
            _isUnbound = true;
            return listener.UnbindAsync(cancellationToken);
        }

        public ValueTask DisposeAsync() => listener.DisposeAsync();
    }
}
