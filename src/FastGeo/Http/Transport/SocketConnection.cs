using System.IO.Pipelines;
using System.Net;
using FastGeo.Mmdb;
using Microsoft.AspNetCore.Connections;

namespace FastGeo.Http.Transport;

/// <summary>What the server is waiting for a client to send. Each kind has its own timeout.</summary>
internal enum Expecting
{
    Nothing,
    Request,
    RestOfHead,
    RestOfBody,
}

/// <summary>An accepted socket, as the pair of pipes that Kestrel and the fast lane read and write.</summary>
/// <remarks>
/// Any thread may use the pipes. A read or flush that has to wait is resumed by the socket loop, in this connection's
/// turn.
/// </remarks>
internal sealed class SocketConnection : ClientConnection, IDuplexPipe, ILoopMember
{
    private const Events InputEvents = Events.Readable | Events.PeerStoppedSending | Events.EdgeTriggered;

    private readonly LoopListener _listener;
    private volatile SocketLoop _loop;
    private Events _watched;
    private int _key;
    private bool _wantsTurn;
    private long _deadline = long.MaxValue;
    private volatile Expecting _expecting;

    public SocketConnection(int descriptor, MmdbAddress peer, LoopListener listener, SocketLoop loop)
        : base(listener.Budget)
    {
        Descriptor = descriptor;
        Peer = peer;
        _listener = listener;
        _loop = loop;
        Reader = new(this);
        Writer = new(this);
        Transport = this;
    }

    /// <summary>
    /// Guards both pipes, and stops the descriptor from being closed and reused during a system call.
    /// </summary>
    public Lock Lock { get; } = new();

    public int Descriptor { get; }

    public MmdbAddress Peer { get; }

    public SocketReader Reader { get; }

    public SocketWriter Writer { get; }

    public bool IsClosed { get; private set; }

    /// <summary>Whether the input was ended because the expected data did not arrive in time.</summary>
    public bool HasTimedOut { get; private set; }

    public bool IsDraining => _listener.IsDraining;

    public bool IsOnLoopThread => _loop.IsCurrentThread;

    public Expecting Expecting => _expecting;

    /// <summary>Called repeatedly while the server drains. HTTP/2 uses it to start its own graceful shutdown.</summary>
    public Action? OnDrain { get; set; }

    /// <summary>The outermost pipes. Once TLS has started, these are the TLS layer's.</summary>
    public override IDuplexPipe Transport { get; set; }

    public override bool HasStoppedSending => Reader.HasPeerStopped;

    public override EndPoint? RemoteEndPoint
    {
        get => field ??= new IPEndPoint(Peer.ToIPAddress(), 0);
        set;
    }

    PipeReader IDuplexPipe.Input => Reader;

    PipeWriter IDuplexPipe.Output => Writer;

    /// <summary>Sets what the client must send next, and starts the timeout for it.</summary>
    public void Expect(Expecting next)
    {
        if (next != Expecting.Nothing)
        {
            var timeout = next switch
            {
                Expecting.Request => Limits.Idle,
                Expecting.RestOfBody => Limits.QuickBody,
                _ => Limits.Headers,
            };
            _deadline = Environment.TickCount64 + (timeout.Ticks / TimeSpan.TicksPerMillisecond);
        }

        _expecting = next;
    }

    /// <summary>
    /// Registers the socket with its loop. A connection that is served and closed during the accept is never
    /// registered.
    /// </summary>
    public void Watch(bool alsoOutput = false)
    {
        lock (Lock)
        {
            var wanted = _watched | InputEvents | (alsoOutput ? Events.Writable : Events.None);
            if (IsClosed || wanted == _watched)
                return;

            var isWatched =
                _watched == Events.None
                    ? _loop.TryAdd(this, Descriptor, wanted, out _key)
                    : _loop.TryChange(Descriptor, _key, wanted);
            _watched = wanted;
            if (!isWatched)
                Abort();
        }
    }

    /// <summary>
    /// Charges the account for the buffers that the pipes hold while they wait for the client. The caller must hold the
    /// lock.
    /// </summary>
    public void ChargeBuffers() => Account.SetBuffers(Reader.HeldBytes + Writer.StalledBytes);

    public void MoveTo(SocketLoop loop)
    {
        lock (Lock)
        {
            var watched = _watched;
            StopWatching();
            _loop = loop;
            Watch(alsoOutput: watched.HasFlag(Events.Writable));
        }
    }

    public void RequestTurn()
    {
        var hadAsked = Interlocked.Exchange(ref _wantsTurn, true);
        if (!hadAsked)
            _loop.RequestTurn(this);
    }

    public void TakeTurn(Events events, List<Waiter> toResume)
    {
        lock (Lock)
        {
            if (events == Events.None)
                Interlocked.Exchange(ref _wantsTurn, false);
            if ((events & Events.Error) != 0)
                Abort();

            var writer = Writer.TakeTurn();
            if (writer is not null)
                toResume.Add(writer);
            var reader = Reader.TakeTurn(events);
            if (reader is not null)
                toResume.Add(reader);
        }
    }

    public void CheckDeadlines(long now)
    {
        lock (Lock)
        {
            if (Writer.HasStalled(now))
            {
                Abort();
            }
            else if (_expecting == Expecting.RestOfBody && now > _deadline)
            {
                _expecting = Expecting.Nothing;
                Transport.Input.CancelPendingRead();
            }
            else if (_expecting != Expecting.Nothing && now > _deadline)
            {
                HasTimedOut = true;
                Reader.End();
            }
            else if (_expecting == Expecting.Request && IsDraining)
            {
                Reader.EndIfIdle();
            }
        }

        if (IsDraining)
            OnDrain?.Invoke();
    }

    public override void Abort(ConnectionAbortedException abortReason) => Abort();

    /// <summary>
    /// Resets the connection. Pending reads and flushes complete later, on the loop, since the caller may hold locks.
    /// </summary>
    public override void Abort()
    {
        lock (Lock)
        {
            if (IsClosed)
                return;
            SocketCalls.ResetOnClose(Descriptor);
            CloseDescriptor();
            ReportAborted();
        }

        RequestTurn();
    }

    /// <summary>Closes the connection gracefully, after the output that has been flushed.</summary>
    public void Close()
    {
        lock (Lock)
        {
            if (IsClosed)
                return;
            SocketCalls.EndOutput(Descriptor);
            CloseDescriptor();
        }
    }

    /// <summary>
    /// Closes the connection when Kestrel is done with it. One last turn completes any read that HTTP/2 left pending.
    /// </summary>
    public override ValueTask DisposeAsync()
    {
        Close();
        RequestTurn();
        return base.DisposeAsync();
    }

    private void StopWatching()
    {
        if (_watched != Events.None)
            _loop.Remove(Descriptor, _key);
        _watched = Events.None;
    }

    private void CloseDescriptor()
    {
        IsClosed = true;
        StopWatching();
        SocketCalls.Close(Descriptor);
        _listener.Slots.Release();
        Account.Close();
    }
}
