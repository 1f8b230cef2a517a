using FastGeo.Http.Transport;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace FastGeo.Http.Lanes;

/// <summary>Finds out whether a client has left, during long work that has nothing to send until it is done.</summary>
/// <remarks>
/// A client that has closed its socket looks the same as one that has closed only its sending side and still wants
/// the answer. Only a write tells them apart, so such a client is sent an interim response, which it must ignore.
/// </remarks>
internal sealed class ClientProbe(HttpContext context)
{
    private const int IntervalMilliseconds = 300;

    // The first write draws a reset from a closed socket, and it takes up to two more to notice that.
    private const int MaxWrites = 3;

    private static readonly byte[] Interim = [.. "HTTP/1.1 100 Continue\r\n\r\n"u8];

    private readonly ClientConnection _connection = context.Features.GetRequiredFeature<ClientConnection>();
    private long _dueAt = Environment.TickCount64 + IntervalMilliseconds;
    private int _writes;

    /// <summary>Call it between the steps of the work, before the response has started.</summary>
    /// <exception cref="OperationCanceledException">The client has left.</exception>
    public async ValueTask ThrowIfLeftAsync()
    {
        context.RequestAborted.ThrowIfCancellationRequested();
        if (!_connection.HasStoppedSending || _writes == MaxWrites || Environment.TickCount64 < _dueAt)
            return;

        // HTTP/1.0 has no interim responses, and an HTTP/2 client cannot go on without sending.
        if (!HttpProtocol.IsHttp11(context.Request.Protocol))
            throw new OperationCanceledException("The client has closed its connection.");

        _writes++;
        _dueAt = Environment.TickCount64 + IntervalMilliseconds;
        await _connection.Transport.Output.WriteAsync(Interim);
    }
}
