using FastGeo.Http.Transport;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace FastGeo.Http.Lanes;

/// <summary>Detects that a client has disconnected, during long work that sends nothing until it is done.</summary>
/// <remarks>
/// A client that has closed its socket looks the same as one that has closed only its sending side and still wants the
/// response. Only a write tells them apart, so the probe sends such a client the start of the status line, one byte at
/// a time.
/// </remarks>
internal sealed class ClientProbe(HttpContext context)
{
    private const int IntervalMilliseconds = 200;

    private readonly ClientConnection _connection = context.Features.GetRequiredFeature<ClientConnection>();

    // Null for HTTP/2, which needs no probe: Kestrel aborts its requests when the input ends.
    private readonly EarlyStatusWriter? _output = context.Features.Get<EarlyStatusWriter>();
    private long _dueAt = Environment.TickCount64 + IntervalMilliseconds;

    /// <summary>Probes the client. Call this between steps of the work, before the response has started.</summary>
    /// <exception cref="OperationCanceledException">The client has disconnected.</exception>
    public async ValueTask ThrowIfDisconnectedAsync()
    {
        context.RequestAborted.ThrowIfCancellationRequested();
        if (_output is null || !_connection.HasStoppedSending || Environment.TickCount64 < _dueAt)
            return;

        _dueAt = Environment.TickCount64 + IntervalMilliseconds;
        await _output.SendOneByteEarlyAsync();
    }
}
