using System.IO.Pipelines;
using System.Runtime.CompilerServices;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Http.Features;

namespace FastGeo.Http.Transport;

/// <summary>
/// A connection of Kestrel's own transport that gives its slot back, and that answers a client which has closed only
/// its sending side. So it does not pass on <c>ConnectionClosed</c>: a client that has left shows by a failed write.
/// </summary>
internal sealed class PortableConnection : ConnectionContext
{
    private readonly ConnectionContext _socket;
    private readonly ConnectionSlots _slots;

    public PortableConnection(ConnectionContext socket, ConnectionSlots slots)
    {
        _socket = socket;
        _slots = slots;
        RemoteEndPoint = socket.RemoteEndPoint;
        Transport = new DuplexPipe(new LateEndReader(socket.Transport.Input), socket.Transport.Output);
    }

    public override string ConnectionId { get; set; } = "";

    public override IFeatureCollection Features { get; } = new FeatureCollection();

    public override IDictionary<object, object?> Items { get; set; } = new ConnectionItems();

    public override IDuplexPipe Transport { get; set; }

    public override void Abort(ConnectionAbortedException abortReason) => _socket.Abort(abortReason);

    public override async ValueTask DisposeAsync()
    {
        await _socket.DisposeAsync();
        _slots.Release();
        await base.DisposeAsync();
    }

    /// <summary>
    /// Kestrel drops a request whose bytes come with the end of the input, so this offers them first.
    /// </summary>
    private sealed class LateEndReader(PipeReader input) : ForwardingReader(input)
    {
        private long _lastOffered;

        [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
        public override async ValueTask<ReadResult> ReadAsync(CancellationToken cancellationToken = default)
        {
            var read = await base.ReadAsync(cancellationToken);
            return Offer(read);
        }

        public override bool TryRead(out ReadResult result)
        {
            var hasRead = base.TryRead(out result);
            result = Offer(result);
            return hasRead;
        }

        // Getting the same bytes a second time means that the reader needs more, and there is no more.
        private ReadResult Offer(ReadResult read)
        {
            if (!read.IsCompleted || read.Buffer.IsEmpty || read.Buffer.Length == _lastOffered)
                return read;
            _lastOffered = read.Buffer.Length;
            return new(read.Buffer, read.IsCanceled, isCompleted: false);
        }
    }
}
