using System.Net;
using FastGeo.Scheduling;
using Microsoft.AspNetCore.Connections;

namespace FastGeo.Http.Transport;

/// <summary>
/// FastGeo's own transport for Kestrel, on Linux: one loop for each processor, shared by all listeners.
/// </summary>
/// <param name="firstServerAt">Who serves a listener's new connections before Kestrel does.</param>
internal sealed class LoopTransport(Func<EndPoint, FirstServer> firstServerAt) : IConnectionListenerFactory
{
    private readonly LoopGroup _loops = new(ThreadRole.Normal);
    private ConnectionSlots? _slots;

    public ValueTask<IConnectionListener> BindAsync(EndPoint endpoint, CancellationToken cancellationToken = default)
    {
        _slots ??= ConnectionSlots.WithinDescriptorLimit();
        return new(new LoopListener(endpoint, _loops, _slots.ForListener(), firstServerAt(endpoint)));
    }
}
