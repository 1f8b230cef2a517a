using Microsoft.AspNetCore.Connections;

namespace FastGeo.Http.Memory;

/// <summary>What one connection holds of the <see cref="ClientBudget"/>, and when it last made progress.</summary>
/// <remarks>
/// A small request that is answered at once changes no amount, and so touches nothing that is shared. The counts of
/// input and heads take no lock: a race loses an update until the next answer, which is close enough for an estimate.
/// </remarks>
internal sealed class ClientAccount(ClientBudget budget, BaseConnectionContext connection)
{
    // Input and heads are charged in whole steps. What is less than one is covered by the fixed costs.
    private const int StepBytes = 4 * 1024;

    // Kestrel holds no more than this of a connection's unread input, and of its parsed heads.
    private const int MaxInputBytes = Limits.Http2WindowBytes + Limits.HeaderBytes;
    private const int MaxHeadBytes = Limits.Streams * (MemoryCosts.LargestHead + MemoryCosts.Stream);

    // The heads that a connection may have parsed and unanswered even when the budget is far exceeded.
    private const int AssuredHeadBytes = 64 * 1024;

    // A request may be waiting for the server and not for its client, so longer waits count no more than this.
    private const long MaxStallMilliseconds = 1000;

    private static readonly AsyncLocal<ClientAccount> CurrentAccount = new();

    private readonly Lock _lock = new();
    private long _fixedBytes;
    private long _bufferBytes;
    private long _requestBytes;
    private int _streams;
    private int _unreadInput;

    // All heads that were parsed since the last answer, and the last of HTTP/2's, which may not be whole yet.
    private int _headBytes;
    private int? _lastStreamHeadBytes;

    private int _unfreedBytes;
    private long _lastProgress = Environment.TickCount64;
    private bool _isClosed;

    /// <summary>The account of the connection whose heads Kestrel is parsing, which Kestrel itself does not tell.</summary>
    public static ClientAccount? Current => CurrentAccount.Value;

    public long HeldBytes { get; private set; }

    /// <summary>Whether it holds only the connection's own costs, and nothing for a request.</summary>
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

    /// <summary>Adds bytes that were received, or with a negative amount takes off those that a route has read.</summary>
    public void AddInput(long bytes)
    {
        var before = _unreadInput;
        _unreadInput = (int)Math.Clamp(before + bytes, 0, MaxInputBytes);
        if (WholeSteps(_unreadInput) != WholeSteps(before))
            Update();
    }

    /// <summary>Notes that Kestrel has begun to parse the head of an HTTP/2 stream.</summary>
    /// <inheritdoc cref="AddHeader" path="/exception"/>
    public void BeginStreamHead()
    {
        AddHeader(MemoryCosts.Stream);
        _lastStreamHeadBytes = 0;
    }

    /// <summary>Adds what a header takes once it is parsed. With HPACK, one byte of input can become 8 KB.</summary>
    /// <exception cref="ConnectionAbortedException">There is no room for it, and the connection has been shed.</exception>
    public void AddHeader(int bytes)
    {
        var before = _headBytes;
        _headBytes = Math.Min(before + bytes, MaxHeadBytes);
        _lastStreamHeadBytes += bytes;
        if (WholeSteps(_headBytes) == WholeSteps(before))
            return;

        Update();

        // Parsing can fill the heap faster than the thread that sheds can free it.
        if (_headBytes > AssuredHeadBytes && (_isClosed || budget.IsFarOverLimit))
        {
            budget.Shed(this);
            throw new ConnectionAbortedException("The server has no memory for this head.");
        }
    }

    /// <summary>Notes that a request has been answered. Unless another is waiting, the input so far is done with.</summary>
    public void NoteAnswer()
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

    /// <summary>Has Kestrel serve a connection, with this as the <see cref="Current"/> account.</summary>
    public async Task ChargeHeadsOfAsync(ConnectionDelegate kestrel, ConnectionContext served)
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

    /// <summary>The bytes held, times the milliseconds since the last progress. The highest is shed first.</summary>
    public long ShedScoreAt(long now) =>
        HeldBytes * Math.Clamp(now - _lastProgress, 1, IsIdle ? long.MaxValue : MaxStallMilliseconds);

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
            var forRequests = (2 * WholeSteps(_unreadInput)) + heads + _bufferBytes + _requestBytes;

            // The time for which it was idle is not slowness.
            if (IsIdle && forRequests > 0)
                NoteProgress();
            IsIdle = forRequests == 0;

            var streams = Math.Min(_streams, Limits.Streams) * MemoryCosts.Stream;
            var lastHead = Math.Max(0, WholeSteps(_lastStreamHeadBytes ?? 0) - heads);
            var before = HeldBytes;
            HeldBytes = _isClosed ? 0 : _fixedBytes + streams + lastHead + forRequests;
            if (HeldBytes != before)
                budget.Change(this, before, HeldBytes);

            // The parsed requests of a closed connection stay in the thread pool's queue until their turn.
            var unfreed = _isClosed ? heads : 0;
            if (unfreed != _unfreedBytes)
                budget.AddUnfreed(unfreed - _unfreedBytes);
            _unfreedBytes = unfreed;
        }
    }
}
