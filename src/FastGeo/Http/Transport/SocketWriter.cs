using System.IO.Pipelines;
using FastGeo.Http.Memory;

namespace FastGeo.Http.Transport;

/// <summary>
/// A connection's output. A flush completes when the kernel has accepted all the bytes. On the loop's thread a flush
/// waits for the connection's next turn, since a few bytes of requests can produce a great deal of output. Other
/// threads send immediately, as does the last flush before a close.
/// </summary>
internal sealed class SocketWriter(SocketConnection connection) : PipeWriter
{
    private readonly Waiter<FlushResult> _waiter = new();
    private PooledBytes _bytes;
    private long? _stallDeadline;

    /// <summary>Whether the connection closes after the next flush.</summary>
    public bool ClosesNext { get; set; }

    public int StalledBytes => _stallDeadline is null ? 0 : _bytes.Capacity + MemoryCosts.StalledOutput;

    private FlushResult Result => new(isCanceled: false, isCompleted: connection.IsClosed);

    public override Memory<byte> GetMemory(int sizeHint = 0) => GetBuffer(sizeHint);

    public override Span<byte> GetSpan(int sizeHint = 0) => GetBuffer(sizeHint);

    public override void Advance(int bytes) => _bytes.Advance(bytes);

    /// <summary>Flushes, ignoring the token. <see cref="Limits.StalledWrite"/> bounds the wait instead.</summary>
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
    /// Flushes in the connection's next turn, from any thread, so the caller resumes on the loop's thread.
    /// </summary>
    public ValueTask<FlushResult> FlushInNextTurnAsync()
    {
        lock (connection.Lock)
        {
            connection.RequestTurn();
            return _waiter.Begin();
        }
    }

    /// <summary>Aborts the connection, since a partly sent response cannot be taken back.</summary>
    public override void CancelPendingFlush() => connection.Abort();

    public override void Complete(Exception? exception = null) { }

    /// <summary>Checks whether a blocked flush has timed out. The caller must hold the lock.</summary>
    public bool HasStalled(long now) => now > _stallDeadline;

    /// <summary>
    /// Sends for a pending flush, and returns its waiter if the flush has completed. The caller must hold the lock.
    /// </summary>
    public Waiter? TakeTurn() => _waiter.IsWaiting && TrySendAll() ? _waiter.End(Result) : null;

    // The first buffer is large enough that a batch of responses seldom has to be copied to a bigger one.
    private ArraySegment<byte> GetBuffer(int sizeHint) =>
        _bytes.GetBuffer(Math.Max(sizeHint, _bytes.Length == 0 ? 2 * Limits.WriteBufferBytes : 1));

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
            _stallDeadline ??= Environment.TickCount64 + (long)Limits.StalledWrite.TotalMilliseconds;
            connection.ChargeBuffers();
            connection.Watch(alsoOutput: true);
            return false;
        }

        if (_stallDeadline is not null)
        {
            _stallDeadline = null;
            connection.ChargeBuffers();
        }

        return true;
    }
}
