using Microsoft.AspNetCore.Connections;

namespace FastGeo.Http.Memory;

/// <summary>Tracks one connection's share of the <see cref="ClientBudget"/>, and when it last made progress.</summary>
/// <remarks>
/// A small request that is handled immediately changes no total, and so touches no shared state. The input and head
/// counters are updated without a lock. A race can lose an update until the next response, which is acceptable for an
/// estimate.
/// </remarks>
internal sealed class ClientAccount(ClientBudget budget, BaseConnectionContext connection)
{
    // Input and request heads are charged in multiples of this. The fixed costs cover any remainder.
    private const int StepBytes = 4 * 1024;

    // The most unread input, and the most memory for parsed heads, that Kestrel holds for one connection.
    private const int MaxInputBytes = Limits.Http2WindowBytes + Limits.HeaderBytes;
    private const int MaxHeadBytes = Limits.Streams * (MemoryCosts.LargestHead + MemoryCosts.Stream);

    // A connection may always hold this much in parsed heads that await a response, even when the budget is far
    // exceeded.
    private const int GuaranteedHeadBytes = 64 * 1024;

    // Caps the stall time in a busy connection's shed score, since its request may be waiting for the server and not
    // for the client.
    private const long MaxStallMilliseconds = 1000;

    private static readonly AsyncLocal<ClientAccount> CurrentAccount = new();

    private readonly Lock _lock = new();
    private long _fixedBytes;
    private long _bufferBytes;
    private long _requestBytes;
    private int _streams;
    private int _unreadInput;

    // The size of all heads parsed since the last response, and of the latest HTTP/2 head, which may be incomplete.
    private int _headBytes;
    private int? _lastStreamHeadBytes;

    private int _unfreedBytes;
    private long _lastProgress = Environment.TickCount64;
    private bool _isClosed;

    /// <summary>
    /// The account of the connection whose headers Kestrel is parsing. Kestrel does not pass the connection to the
    /// header decoder, so the account flows through an async-local.
    /// </summary>
    public static ClientAccount? Current => CurrentAccount.Value;

    public long HeldBytes { get; private set; }

    /// <summary>Whether the account holds only the connection's own costs, and nothing for a request.</summary>
    public bool IsIdle { get; private set; } = true;

    /// <summary>Charges the memory that a layer such as TLS holds for the life of the connection.</summary>
    public void AddFixed(int bytes)
    {
        Interlocked.Add(ref _fixedBytes, bytes);
        Update();
    }

    /// <summary>Charges the memory that a waiting request holds. A negative amount releases it.</summary>
    public void AddForRequest(long bytes)
    {
        Interlocked.Add(ref _requestBytes, bytes);
        Update();
    }

    /// <summary>Adjusts the count of Kestrel's request objects. HTTP/2 has one for each stream.</summary>
    public void AddStreams(int count)
    {
        Interlocked.Add(ref _streams, count);
        Update();
    }

    /// <summary>
    /// Sets how much the transport is buffering, for an incomplete request or for output that the client is not
    /// reading.
    /// </summary>
    public void SetBuffers(long bytes)
    {
        if (_bufferBytes == bytes)
            return;
        _bufferBytes = bytes;
        Update();
    }

    /// <summary>Charges received bytes. A negative amount releases bytes that a route has read.</summary>
    public void AddInput(long bytes)
    {
        var before = _unreadInput;
        _unreadInput = (int)Math.Clamp(before + bytes, 0, MaxInputBytes);
        if (RoundDownToStep(_unreadInput) != RoundDownToStep(before))
            Update();
    }

    /// <summary>Notes that Kestrel has begun to parse the head of an HTTP/2 stream.</summary>
    /// <inheritdoc cref="AddHeader" path="/exception"/>
    public void BeginStreamHead()
    {
        AddHeader(MemoryCosts.Stream);
        _lastStreamHeadBytes = 0;
    }

    /// <summary>Charges the memory of a parsed header. With HPACK, one byte of input can become 8 KB.</summary>
    /// <exception cref="ConnectionAbortedException">
    /// The budget is exhausted, and the connection has been shed.
    /// </exception>
    public void AddHeader(int bytes)
    {
        var before = _headBytes;
        _headBytes = Math.Min(before + bytes, MaxHeadBytes);
        _lastStreamHeadBytes += bytes;
        if (RoundDownToStep(_headBytes) == RoundDownToStep(before))
            return;

        Update();

        // Parsing can fill the heap faster than the shedding thread can free it, so shed this connection now.
        if (_headBytes > GuaranteedHeadBytes && (_isClosed || budget.IsFarOverLimit))
        {
            budget.Shed(this);
            throw new ConnectionAbortedException("The server has no memory for this head.");
        }
    }

    /// <summary>
    /// Records that a response has been written, and releases the charge for parsed heads. Also releases the charge for
    /// input, unless another request is still waiting.
    /// </summary>
    public void NoteResponse()
    {
        _headBytes = 0;
        if (_requestBytes == 0)
        {
            _unreadInput = 0;
            NoteProgress();
        }

        if (!IsIdle)
            Update();
    }

    public void NoteProgress() => _lastProgress = Environment.TickCount64;

    /// <summary>Lets Kestrel serve a connection, with this as the <see cref="Current"/> account.</summary>
    public async Task ServeAsCurrentAsync(ConnectionDelegate kestrel, ConnectionContext served)
    {
        CurrentAccount.Value = this;
        try
        {
            await kestrel(served);
        }
        finally
        {
            _headBytes = 0;
            Update();
        }
    }

    /// <summary>
    /// Returns the bytes held times the milliseconds since the last progress. The highest score is shed first.
    /// </summary>
    public long ShedScoreAt(long now) =>
        HeldBytes * Math.Clamp(now - _lastProgress, 1, IsIdle ? long.MaxValue : MaxStallMilliseconds);

    /// <summary>Resets the connection, and returns how many bytes it held.</summary>
    public long Abort()
    {
        var held = HeldBytes;
        Close();
        connection.Abort();
        return held;
    }

    public void Close()
    {
        _isClosed = true;
        Update();
    }

    private static int RoundDownToStep(int bytes) => bytes / StepBytes * StepBytes;

    private void Update()
    {
        lock (_lock)
        {
            // Buffers for input grow by doubling.
            var heads = RoundDownToStep(_headBytes);
            var forRequests = (2 * RoundDownToStep(_unreadInput)) + heads + _bufferBytes + _requestBytes;

            // Restart the stall timer when a request begins, so that idle time does not count as a stall.
            if (IsIdle && forRequests > 0)
                NoteProgress();
            IsIdle = forRequests == 0;

            var streams = Math.Min(_streams, Limits.Streams) * MemoryCosts.Stream;
            var lastHead = Math.Max(0, RoundDownToStep(_lastStreamHeadBytes ?? 0) - heads);
            var before = HeldBytes;
            HeldBytes = _isClosed ? 0 : _fixedBytes + streams + lastHead + forRequests;
            if (HeldBytes != before)
                budget.Change(this, before, HeldBytes);

            // A closed connection's parsed requests stay in memory until the thread pool dequeues them.
            var unfreed = _isClosed ? heads : 0;
            if (unfreed != _unfreedBytes)
                budget.AddUnfreed(unfreed - _unfreedBytes);
            _unfreedBytes = unfreed;
        }
    }
}
