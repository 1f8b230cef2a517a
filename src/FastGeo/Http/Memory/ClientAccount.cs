using Microsoft.AspNetCore.Connections;

namespace FastGeo.Http.Memory;

/// <summary>What one connection holds of the <see cref="ClientBudget"/>, and when it last made progress.</summary>
/// <remarks>A small request that is answered at once changes no amount, and so touches nothing that is shared.</remarks>
internal sealed class ClientAccount(ClientBudget budget, BaseConnectionContext connection)
{
    // Less input than this is covered by the connection's fixed cost.
    private const int FreeInputBytes = 2 * 1024;

    // Kestrel holds no more than this of a connection's heads and unread bodies.
    private const int MaxInputBytes = 2 * Limits.HeaderBytes;

    // Input is held as bytes, and again as UTF-16 text.
    private const int CostPerInputByte = 3;

    private readonly Lock _lock = new();
    private long _fixedBytes;
    private long _bufferBytes;
    private long _requestBytes;
    private int _unansweredInput;
    private int _streams;
    private long _lastProgress = Environment.TickCount64;
    private bool _isClosed;

    public long HeldBytes { get; private set; }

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
        var input = (int)Math.Min(_unansweredInput + bytes, MaxInputBytes);
        if (input == _unansweredInput)
            return;
        _unansweredInput = input;
        if (input >= FreeInputBytes)
            Update();
    }

    /// <summary>Notes that a request has been answered. Unless another is waiting, the input so far is done with.</summary>
    public void NoteAnswer()
    {
        NoteProgress();
        if (_requestBytes > 0)
            return;

        _unansweredInput = 0;
        if (!IsIdle)
            Update();
    }

    public void NoteProgress() => _lastProgress = Environment.TickCount64;

    /// <summary>The bytes held, times the milliseconds since the last progress.</summary>
    public long CostAt(long now) => HeldBytes * Math.Max(now - _lastProgress, 1);

    /// <summary>Resets the connection, and returns how much it held.</summary>
    public long Shed()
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

    private void Update()
    {
        lock (_lock)
        {
            var input = _unansweredInput < FreeInputBytes ? 0 : CostPerInputByte * _unansweredInput;
            var forRequests = input + _bufferBytes + _requestBytes;

            // The time for which it was idle is not slowness.
            if (IsIdle && forRequests > 0)
                NoteProgress();
            IsIdle = forRequests == 0;

            var streams = Math.Min(_streams, Limits.Streams) * MemoryCosts.Stream;
            var before = HeldBytes;
            HeldBytes = _isClosed ? 0 : _fixedBytes + streams + forRequests;
            if (HeldBytes != before)
                budget.Change(this, before, HeldBytes);
        }
    }
}
