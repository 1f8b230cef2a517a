using System.IO.Pipelines;

namespace FastGeo.Http.Lane;

/// <summary>
/// Moves a TLS handshake to the thread pool. Reads resume on the I/O thread, where a private-key operation would
/// stall every other connection for a millisecond.
/// </summary>
internal sealed class HandshakeTransport(IDuplexPipe socket) : PipeReader, IDuplexPipe
{
    public bool IsDone { get; set; }

    public PipeReader Input => this;

    public PipeWriter Output => socket.Output;

    public override ValueTask<ReadResult> ReadAsync(CancellationToken cancellationToken = default) =>
        IsDone ? socket.Input.ReadAsync(cancellationToken) : ReadOnPoolAsync(cancellationToken);

    public override bool TryRead(out ReadResult result) => socket.Input.TryRead(out result);

    public override void AdvanceTo(SequencePosition consumed) => socket.Input.AdvanceTo(consumed);

    public override void AdvanceTo(SequencePosition consumed, SequencePosition examined) => socket.Input.AdvanceTo(consumed, examined);

    public override void CancelPendingRead() => socket.Input.CancelPendingRead();

    public override void Complete(Exception? exception = null) => socket.Input.Complete(exception);

    private async ValueTask<ReadResult> ReadOnPoolAsync(CancellationToken cancellationToken)
    {
        var read = await socket.Input.ReadAsync(cancellationToken);
        await Task.Yield();
        return read;
    }
}
