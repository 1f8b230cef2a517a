using System.Net;
using System.Net.Sockets;
using FastGeo.Diagnostics;
using FastGeo.Http.Memory;
using Microsoft.AspNetCore.Connections;

namespace FastGeo.Http.Transport;

/// <summary>
/// FastGeo's own transport for Kestrel, on Linux: one loop for each processor, shared by all listeners.
/// </summary>
/// <param name="bind">Creates a socket that is bound, but not yet listening.</param>
/// <param name="initialHandlerFor">Returns the handler that serves a listener's new connections before Kestrel.</param>
/// <param name="budget">The memory that connections may hold.</param>
/// <param name="log">Logs unexpected exceptions that end a connection.</param>
internal sealed class LoopTransport(
    Func<EndPoint, Socket> bind,
    Func<EndPoint, InitialHandler> initialHandlerFor,
    ClientBudget budget,
    Log log
) : IConnectionListenerFactory
{
    // Loops never end, so all servers of a process share them.
    private static readonly Lazy<LoopGroup> Loops = new(() => new());

    private ConnectionSlots? _slots;

    public ValueTask<IConnectionListener> BindAsync(EndPoint endpoint, CancellationToken cancellationToken = default)
    {
        _slots ??= ConnectionSlots.WithinDescriptorLimit();
        return new(
            new LoopListener(
                bind(endpoint),
                Loops.Value,
                _slots.ForListener(),
                budget,
                initialHandlerFor(endpoint),
                log
            )
        );
    }
}
