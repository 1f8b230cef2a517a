using System.Buffers;
using System.IO.Pipelines;
using System.Net.Security;
using FastGeo.Http.Transport;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Connections.Features;
using Microsoft.AspNetCore.Http.Features;

namespace FastGeo.Http.Lanes;

/// <summary>Hands an HTTP/2 connection to Kestrel permanently, and sends its responses in batches.</summary>
/// <remarks>
/// Kestrel flushes after each stream, which would cost a TLS record and a packet per response. Here a flush only queues
/// the send in the thread pool, behind the other streams' work, so responses that are ready together are sent together.
/// </remarks>
internal static class Http2Connection
{
    private static readonly PipeOptions Batching = new(
        pauseWriterThreshold: 4 * Limits.WriteBufferBytes,
        resumeWriterThreshold: 2 * Limits.WriteBufferBytes,
        minimumSegmentSize: Limits.WriteBufferBytes,
        useSynchronizationContext: false
    );

    // An ordinary loop preempts the thread pool whenever a packet arrives, so each request would be handled and its
    // response sent alone. These loops use SCHED_BATCH, so they let the pool's threads finish first.
    private static readonly Lazy<LoopGroup> Loops = new(() => new(isBatch: true));

    public static bool IsNegotiated(ConnectionContext connection) =>
        connection.Features.Get<SslStream>()?.NegotiatedApplicationProtocol == SslApplicationProtocol.Http2;

    public static async Task ServeAsync(
        SocketConnection connection,
        ConnectionDelegate kestrel,
        MemoryPool<byte> memory
    )
    {
        var features = connection.Features;
        features.Set<IMemoryPoolFeature>(new MemoryFeature(memory));
        connection.OnDrain = features.GetRequiredFeature<IConnectionLifetimeNotificationFeature>().RequestClose;

        var loop = Loops.Value.Next();
        connection.MoveTo(loop);

        var batches = new Pipe(Batching);
        var sending = SendAsync(batches.Reader, features.GetRequiredFeature<SslStream>());
        connection.Transport = new DuplexPipe(connection.Transport.Input, batches.Writer);
        await kestrel(connection);
        await batches.Writer.CompleteAsync();
        await sending;
    }

    private static async Task SendAsync(PipeReader batches, SslStream tls)
    {
        try
        {
            await batches.CopyToAsync(tls);
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            // The connection has failed. Kestrel detects that on the input side.
        }
        finally
        {
            await batches.CompleteAsync();
        }
    }

    private sealed record MemoryFeature(MemoryPool<byte> MemoryPool) : IMemoryPoolFeature;
}
