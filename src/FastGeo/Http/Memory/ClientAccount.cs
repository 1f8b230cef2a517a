using Microsoft.AspNetCore.Connections;

namespace FastGeo.Http.Memory;

/// <summary>What one connection holds of the <see cref="ClientBudget"/>, and when it last made progress.</summary>
/// <remarks>A small request that is answered at once changes no amount, and so touches nothing that is shared.</remarks>
internal sealed class ClientAccount(ClientBudget budget, BaseConnectionContext connection)
{
    // Input and heads are charged in whole steps. What is less than one is covered by the fixed costs.
    private const int StepBytes = 4 * 1024;

    // Kestrel holds no more than this of a connection's unparsed heads and unread bodies.
    private const int MaxInputBytes = Limits.Http2WindowBytes + Limits.HeaderBytes;

    // No ordinary request's head costs this much.
    private const int LargeHeadBytes = 32 * 1024;

    private static readonly AsyncLocal<ClientAccount> InKestrel = new();

    private readonly Lock _lock = new();
    private long _fixedBytes;
    private long _bufferBytes;
    private long _requestBytes;
    private int _unansweredInput;
    private int _headBytes;
    private int _leavingBytes;
    private int _streams;
    private bool _hadLargeHeads;
    private long _lastProgress = Environment.TickCount64;
    private bool _isClosed;

    /// <summary>The account of the connection whose heads Kestrel is parsing, which Kestrel itself does not tell.</summary>
    public static ClientAccount? Current => InKestrel.Value;

    public long HeldBytes { get; private set; }

    /// <summary>Whether it is HTTP/2, where one head may be half parsed while another is answered.</summary>
    public bool IsMultiplexed { get; set; }

    /// <summary>Whether it holds nothing for a request.</summary>
    public bool IsIdle { get; private set; } = true;

    /// <summary>Adds what a layer of the connection, such as TLS, holds for as long as it is open.</summary>
    public void AddFixed(int bytes)
    {
        Interlocked.Add(ref _fixedBytes, bytes);
        Update();
    }

    /// <summary>Adds what a request that has to wait holds, or with a negative amount gives it back.</summary>
    public void AddForRequest(long bytes)
    {
        Interlocked.Add(ref _requestBytes, bytes);
        Update();
    }

    /// <summary>Counts Kestrel's objects for requests, of which HTTP/2 has one for each stream.</summary>
    public void AddStreams(int count)
    {
        Interlocked.Add(ref _streams, count);
        Update();
    }

    /// <summary>Says what the transport holds of half a request, or of output that the client is not reading.</summary>
    public void SetBuffers(long bytes)
    {
        if (_bufferBytes == bytes)
            return;
        _bufferBytes = bytes;
        Update();
    }

    public void NoteInput(long bytes)
    {
        var before = _unansweredInput;
        _unansweredInput = (int)Math.Min(before + bytes, MaxInputBytes);
        if (WholeSteps(_unansweredInput) != WholeSteps(before))
            Update();
    }

    /// <summary>Adds what a header takes once it is parsed. With HPACK, one byte of input can become 8 KB.</summary>
    /// <exception cref="ConnectionAbortedException">There is no room for it, and the connection has been shed.</exception>
    public void NoteHeader(int bytes)
    {
        var before = _headBytes;
        _headBytes += bytes;
        if (WholeSteps(_headBytes) == WholeSteps(before))
            return;

        var isLarge = _headBytes > LargeHeadBytes;
        _hadLargeHeads |= isLarge;
        Update();

        // Parsing can fill the heap faster than the thread that sheds can free it.
        if (isLarge && (_isClosed || budget.IsFarOverLimit))
        {
            budget.Shed(this);
            throw new ConnectionAbortedException("The server has no memory for this head.");
        }
    }

    /// <summary>Notes that a request has been answered. Unless another is waiting, the input so far is done with.</summary>
    public void NoteAnswer()
    {
        NoteProgress();
        _headBytes = 0;
        if (_requestBytes == 0)
            _unansweredInput = 0;
        if (!IsIdle)
            Update();
    }

    /// <summary>Has Kestrel serve a connection, with this as the <see cref="Current"/> account.</summary>
    public async Task ChargeHeadsOfAsync(ConnectionDelegate kestrel, ConnectionContext served)
    {
        InKestrel.Value = this;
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

    public void NoteProgress() => _lastProgress = Environment.TickCount64;

    /// <summary>The bytes held, times the milliseconds since the last progress.</summary>
    public long CostAt(long now) => HeldBytes * Math.Max(now - _lastProgress, 1);

    /// <summary>Resets the connection, and returns how much it held.</summary>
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

    private static int WholeSteps(int bytes) => bytes / StepBytes * StepBytes;

    private void Update()
    {
        lock (_lock)
        {
            // Buffers for input grow by doubling.
            var heads = WholeSteps(_headBytes);
            var forRequests = (2 * WholeSteps(_unansweredInput)) + heads + _bufferBytes + _requestBytes;

            // The time for which it was idle is not slowness.
            if (IsIdle && forRequests > 0)
                NoteProgress();
            IsIdle = forRequests == 0;

            var streams = Math.Min(_streams, Limits.Streams) * MemoryCosts.Stream;
            var halfHead = IsMultiplexed && _hadLargeHeads ? MemoryCosts.LargestHead : 0;
            var before = HeldBytes;
            HeldBytes = _isClosed ? 0 : _fixedBytes + streams + halfHead + forRequests;
            if (HeldBytes != before)
                budget.Change(this, before, HeldBytes);

            // The parsed requests of a closed connection stay in the thread pool's queue until their turn.
            var leaving = _isClosed ? heads : 0;
            if (leaving != _leavingBytes)
                budget.AddLeaving(leaving - _leavingBytes);
            _leavingBytes = leaving;
        }
    }
}
