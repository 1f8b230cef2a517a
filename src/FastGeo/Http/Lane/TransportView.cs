using System.IO.Pipelines;

namespace FastGeo.Http.Lane;

/// <summary>A base for changing how a connection's input reads. By itself it passes every call on.</summary>
internal abstract class TransportView(IDuplexPipe socket) : PipeReader, IDuplexPipe
{
    public PipeReader Input => this;

    public PipeWriter Output => socket.Output;

    public override ValueTask<ReadResult> ReadAsync(CancellationToken cancellationToken = default) =>
        socket.Input.ReadAsync(cancellationToken);

    public override bool TryRead(out ReadResult result) => socket.Input.TryRead(out result);

    public override void AdvanceTo(SequencePosition consumed) => AdvanceTo(consumed, consumed);

    public override void AdvanceTo(SequencePosition consumed, SequencePosition examined) =>
        socket.Input.AdvanceTo(consumed, examined);

    public override void CancelPendingRead() => socket.Input.CancelPendingRead();

    public override void Complete(Exception? exception = null) => socket.Input.Complete(exception);
}
