using System.IO.Pipelines;

namespace FastGeo.Http.Lane;

/// <summary>
/// Moves a TLS handshake to the thread pool. Reads resume on the I/O thread, where a private-key operation would
/// stall every other connection for a millisecond.
/// </summary>
internal sealed class HandshakeTransport(IDuplexPipe socket) : TransportView(socket)
{
    public bool IsDone { get; set; }

    public override ValueTask<ReadResult> ReadAsync(CancellationToken cancellationToken = default) =>
        IsDone ? base.ReadAsync(cancellationToken) : ReadOnPoolAsync(cancellationToken);

    private async ValueTask<ReadResult> ReadOnPoolAsync(CancellationToken cancellationToken)
    {
        var read = await base.ReadAsync(cancellationToken);
        await Task.Yield();
        return read;
    }
}
