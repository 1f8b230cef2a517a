using FastGeo.Http.Transport;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace FastGeo.Http.Lanes;

/// <summary>Finds out whether a client has left, during long work that has nothing to send until it is done.</summary>
/// <remarks>
/// A client that has closed its socket looks the same as one that has closed only its sending side and still wants
/// the answer. Only a write tells them apart, so such a client is sent the start of its status line, a byte at a time.
/// </remarks>
internal sealed class ClientProbe(HttpContext context)
{
    private const int IntervalMilliseconds = 200;

    private readonly ClientConnection _connection = context.Features.GetRequiredFeature<ClientConnection>();

    // HTTP/2 has none, and needs none: there Kestrel aborts the requests when the input ends.
    private readonly EarlyStatusWriter? _output = context.Features.Get<EarlyStatusWriter>();
    private long _dueAt = Environment.TickCount64 + IntervalMilliseconds;

    /// <summary>Call it between the steps of the work, before the response has started.</summary>
    /// <exception cref="OperationCanceledException">The client has left.</exception>
    public async ValueTask ThrowIfLeftAsync()
    {
        context.RequestAborted.ThrowIfCancellationRequested();
        if (_output is null || !_connection.HasStoppedSending || Environment.TickCount64 < _dueAt)
            return;

        _dueAt = Environment.TickCount64 + IntervalMilliseconds;
        await _output.SendOneByteEarlyAsync();
    }
}
