using System.IO.Pipelines;
using FastGeo.Http.Memory;

namespace FastGeo.Http.Transport;

/// <summary>
/// A connection's output. A flush ends when the kernel has taken all of it. On the loop it waits for the connection's
/// next turn, since a few bytes of requests can ask for a great deal of output. Other threads send at once.
/// </summary>
internal sealed class SocketWriter(SocketConnection connection) : PipeWriter
{
    private readonly Waiter<FlushResult> _waiter = new();
    private PooledBytes _bytes;
    private long? _stalledAt;

    /// <summary>The connection closes after the next flush.</summary>
    public bool ClosesNext { get; set; }

    public int StalledBytes => _stalledAt is null ? 0 : _bytes.Capacity + MemoryCosts.StalledOutput;

    private FlushResult Result => new(isCanceled: false, isCompleted: connection.IsClosed);

    public override Memory<byte> GetMemory(int sizeHint = 0) => GetRoom(sizeHint);

    public override Span<byte> GetSpan(int sizeHint = 0) => GetRoom(sizeHint);

    public override void Advance(int bytes) => _bytes.Advance(bytes);

    /// <summary>Takes no notice of the token: a wait is bounded by <see cref="Limits.StalledWrite"/>.</summary>
    public override ValueTask<FlushResult> FlushAsync(CancellationToken cancellationToken = default)
    {
        lock (connection.Lock)
        {
            if (connection.IsOnLoopThread && !ClosesNext)
                connection.RequestTurn();
            else if (TrySendAll())
                return new(Result);
            return _waiter.Begin();
        }
    }

    /// <summary>
    /// Flushes in the connection's next turn whatever the thread, and so brings the caller back to the loop.
    /// </summary>
    public ValueTask<FlushResult> FlushInNextTurnAsync()
    {
        lock (connection.Lock)
        {
            connection.RequestTurn();
            return _waiter.Begin();
        }
    }

    /// <summary>Half an answer cannot be taken back, so the connection ends.</summary>
    public override void CancelPendingFlush() => connection.Abort();

    public override void Complete(Exception? exception = null) { }

    /// <summary>The lock is held.</summary>
    public bool HasStalled(long now) => now > _stalledAt;

    /// <summary>Sends for a waiting flush, and returns it if that has ended. The lock is held.</summary>
    public Waiter? TakeTurn() => _waiter.IsWaiting && TrySendAll() ? _waiter.End(Result) : null;

    // The first room is large enough that a batch of answers seldom has to move.
    private ArraySegment<byte> GetRoom(int sizeHint) =>
        _bytes.GetRoom(Math.Max(sizeHint, _bytes.Length == 0 ? 2 * Limits.WriteBufferBytes : 1));

    private bool TrySendAll()
    {
        var sent = 0;
        if (_bytes.Length > 0 && !connection.IsClosed)
            sent = SocketCalls.Send(connection.Descriptor, _bytes.Span, ClosesNext);
        if (sent == SocketCalls.Failed)
            connection.Abort();

        _bytes.Consume(connection.IsClosed ? _bytes.Length : Math.Max(sent, 0));
        if (_bytes.Length > 0)
        {
            _stalledAt ??= Environment.TickCount64 + (long)Limits.StalledWrite.TotalMilliseconds;
            connection.ChargeBuffers();
            connection.Watch(alsoOutput: true);
            return false;
        }

        if (_stalledAt is not null)
        {
            _stalledAt = null;
            connection.ChargeBuffers();
        }

        return true;
    }
}
