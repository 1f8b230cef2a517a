using System.Buffers;
using System.IO.Pipelines;
using System.Runtime.CompilerServices;
using FastGeo.Http.Memory;
using Microsoft.AspNetCore.Connections;

namespace FastGeo.Http.Transport;

/// <summary>
/// Wraps a connection of Kestrel's own transport so that it behaves like a <see cref="SocketConnection"/>. It counts
/// against the limits, aborts when the client stops reading, and still responds to a client that has closed only its
/// sending side.
/// </summary>
internal sealed class PortableConnection : ClientConnection
{
    private readonly ConnectionContext _socket;
    private readonly ConnectionSlots _slots;

    public PortableConnection(ConnectionContext socket, ConnectionSlots slots, ClientBudget budget)
        : base(budget)
    {
        _socket = socket;
        _slots = slots;
        RemoteEndPoint = socket.RemoteEndPoint;
        Transport = new DuplexPipe(
            new Input(socket.Transport.Input, Account),
            new Output(socket.Transport.Output, this)
        );
        Account.AddFixed(MemoryCosts.PortableSocket);
    }

    public override IDuplexPipe Transport { get; set; }

    public override bool HasStoppedSending => _socket.ConnectionClosed.IsCancellationRequested;

    public override void Abort(ConnectionAbortedException abortReason)
    {
        _socket.Abort(abortReason);
        ReportAborted();
    }

    public override async ValueTask DisposeAsync()
    {
        // Closing waits for the remaining output to be sent, and the client may never read it.
        using (AbortIfStalled())
            await _socket.DisposeAsync();
        Account.Close();
        _slots.Release();
        await base.DisposeAsync();
    }

    private Timer AbortIfStalled() => new(_ => Abort(), state: null, Limits.StalledWrite, Timeout.InfiniteTimeSpan);

    private sealed class Input(PipeReader input, ClientAccount account) : ForwardingReader(input)
    {
        private ReadOnlySequence<byte> _offered;
        private long _leftOver;
        private long _offeredAtEnd;

        [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
        public override async ValueTask<ReadResult> ReadAsync(CancellationToken cancellationToken = default)
        {
            var read = await base.ReadAsync(cancellationToken);
            return Offer(read);
        }

        public override bool TryRead(out ReadResult result)
        {
            var hasRead = base.TryRead(out result);
            if (hasRead)
                result = Offer(result);
            return hasRead;
        }

        public override void AdvanceTo(SequencePosition consumed) => AdvanceTo(consumed, consumed);

        public override void AdvanceTo(SequencePosition consumed, SequencePosition examined)
        {
            _leftOver = _offered.Slice(consumed).Length;
            _offered = default;
            base.AdvanceTo(consumed, examined);
        }

        private ReadResult Offer(ReadResult read)
        {
            _offered = read.Buffer;
            account.AddInput(read.Buffer.Length - _leftOver);

            // Kestrel drops a request whose bytes arrive together with the end of the input, so first return the bytes
            // with IsCompleted false. If Kestrel reads the same bytes again, it needs more, so report the end.
            if (!read.IsCompleted || read.Buffer.IsEmpty || read.Buffer.Length == _offeredAtEnd)
                return read;

            _offeredAtEnd = read.Buffer.Length;
            return new(read.Buffer, read.IsCanceled, isCompleted: false);
        }
    }

    private sealed class Output(PipeWriter output, PortableConnection connection) : ForwardingWriter(output)
    {
        public override ValueTask<FlushResult> FlushAsync(CancellationToken cancellationToken = default)
        {
            var flush = base.FlushAsync(cancellationToken);
            return flush.IsCompletedSuccessfully ? new(Checked(flush.Result)) : WaitAsync(flush);
        }

        private async ValueTask<FlushResult> WaitAsync(ValueTask<FlushResult> flush)
        {
            using var deadline = connection.AbortIfStalled();
            connection.Account.SetBuffers(MemoryCosts.StalledOutput);
            var result = await flush;
            connection.Account.SetBuffers(0);
            return Checked(result);
        }

        // TLS hides a failed write, so report the abort here. Otherwise the request would keep generating a response
        // that nobody receives.
        private FlushResult Checked(FlushResult result)
        {
            if (result.IsCompleted)
                connection.ReportAborted();
            return result;
        }
    }
}
