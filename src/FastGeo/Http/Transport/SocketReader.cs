using System.IO.Pipelines;
using Microsoft.AspNetCore.Connections;

namespace FastGeo.Http.Transport;

/// <summary>
/// A connection's input. A turn receives at most once, and only if a read is pending and has examined all buffered
/// bytes. That bounds the work of a turn, and also provides back-pressure.
/// </summary>
internal sealed class SocketReader(SocketConnection connection) : PipeReader
{
    private const Events EndEvents = Events.PeerStoppedSending | Events.HungUp;

    private readonly Waiter<ReadResult> _waiter = new();
    private PooledBytes _bytes;
    private CancellationTokenRegistration _cancellation;
    private bool _hasUnexamined;
    private bool _isReadCanceled;
    private bool _hasEnded;

    public bool HasPeerStopped { get; private set; }

    public int HeldBytes => _bytes.Capacity;

    /// <summary>
    /// Whether the socket may have unread data. Events are edge-triggered, so epoll will not report that data again.
    /// </summary>
    public bool MayHaveMore { get; private set; } = true;

    /// <summary>
    /// Whether reads resume in the thread pool, for work too long for a turn, such as a TLS handshake.
    /// </summary>
    public bool ResumesInPool
    {
        get => _waiter.ResumesInPool;
        set => _waiter.ResumesInPool = value;
    }

    private bool HasResult => _hasUnexamined || _hasEnded || _isReadCanceled;

    public override ValueTask<ReadResult> ReadAsync(CancellationToken cancellationToken = default)
    {
        lock (connection.Lock)
        {
            if (connection.IsClosed)
                return ValueTask.FromException<ReadResult>(Closed());
            if (HasResult)
                return new(TakeResult());

            _cancellation = cancellationToken.UnsafeRegister(RequestTurn, connection);
            if (MayHaveMore)
                connection.RequestTurn();
            connection.ChargeBuffers();
            return _waiter.Begin();
        }

        static void RequestTurn(object? connection) => ((SocketConnection)connection!).RequestTurn();
    }

    public override bool TryRead(out ReadResult result)
    {
        lock (connection.Lock)
        {
            var hasResult = HasResult;
            result = hasResult ? TakeResult() : default;
            return hasResult;
        }
    }

    public override void AdvanceTo(SequencePosition consumed) => AdvanceTo(consumed, consumed);

    public override void AdvanceTo(SequencePosition consumed, SequencePosition examined)
    {
        lock (connection.Lock)
        {
            if (_bytes.Length == 0)
                return;
            var offered = _bytes.Sequence;
            _hasUnexamined = !examined.Equals(offered.End);
            _bytes.Consume(consumed.Equals(offered.End) ? _bytes.Length : (int)offered.Slice(0, consumed).Length);
        }
    }

    public override void CancelPendingRead()
    {
        lock (connection.Lock)
            _isReadCanceled = true;
        connection.RequestTurn();
    }

    public override void Complete(Exception? exception = null) { }

    /// <summary>
    /// Ends the input after the bytes already received, as if the client had stopped sending. The caller must hold the
    /// lock.
    /// </summary>
    public void End()
    {
        _hasEnded = true;
        connection.RequestTurn();
    }

    /// <summary>
    /// Ends the input if a read is pending and the client has sent nothing more. The caller must hold the lock.
    /// </summary>
    public void EndIfIdle()
    {
        if (!_waiter.IsWaiting || HasResult || connection.IsClosed)
            return;
        Receive();
        _hasEnded = !_hasUnexamined;
        connection.RequestTurn();
    }

    /// <summary>Receives once. The caller holds the lock, or has not yet shared the connection.</summary>
    public void Receive()
    {
        var buffer = _bytes.GetBuffer(Limits.ReadBytesPerTurn).AsSpan(0, Limits.ReadBytesPerTurn);
        var count = SocketCalls.Receive(connection.Descriptor, buffer);
        if (count > 0)
        {
            _bytes.Advance(count);
            connection.Account.AddInput(count);
            _hasUnexamined = true;

            // A short read has emptied the socket. But if the client has closed, it takes one more read to see the end.
            MayHaveMore = count == buffer.Length || HasPeerStopped;
            return;
        }

        _bytes.ReleaseIfEmpty();
        MayHaveMore = false;
        _hasEnded = count == 0;
        if (count == SocketCalls.Failed)
            connection.Abort();
    }

    /// <summary>
    /// Receives for a pending read, and returns its waiter if the read has completed. The caller must hold the lock.
    /// </summary>
    public Waiter? TakeTurn(Events events)
    {
        HasPeerStopped |= (events & EndEvents) != 0;
        MayHaveMore |= (events & (Events.Readable | EndEvents)) != 0;
        if (!_waiter.IsWaiting)
            return null;
        if (MayHaveMore && !HasResult && !connection.IsClosed)
            Receive();

        Exception? error = null;
        if (connection.IsClosed)
            error = Closed();
        else if (_cancellation.Token.IsCancellationRequested)
            error = new OperationCanceledException(_cancellation.Token);
        else if (!HasResult)
            return null;

        _cancellation.Unregister();
        return _waiter.End(TakeResult(), error);
    }

    private static ConnectionAbortedException Closed() => new("The connection is closed.");

    // Never report the end of the input together with unexamined bytes, since Kestrel would drop the request in them.
    private ReadResult TakeResult()
    {
        var result = new ReadResult(_bytes.Sequence, _isReadCanceled, isCompleted: _hasEnded && !_hasUnexamined);
        _isReadCanceled = false;
        return result;
    }
}
