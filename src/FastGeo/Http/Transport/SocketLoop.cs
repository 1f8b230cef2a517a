using System.Collections.Concurrent;

namespace FastGeo.Http.Transport;

/// <summary>A socket that a <see cref="SocketLoop"/> serves. Both methods run on the loop's thread.</summary>
internal interface ILoopMember
{
    /// <summary>Makes a bounded number of system calls, and requests another turn if more are needed.</summary>
    /// <param name="events">The socket's epoll events, or none if the turn was requested.</param>
    /// <param name="toResume">Receives the waiters whose reads or flushes have completed.</param>
    void TakeTurn(Events events, List<Waiter> toResume);

    /// <summary>Acts on a deadline that has passed.</summary>
    /// <param name="now">The current <see cref="Environment.TickCount64"/>.</param>
    void CheckDeadlines(long now);
}

/// <summary>
/// An event loop: one thread that runs in rounds, and in each round gives a turn to every socket that has work. A turn
/// never blocks and does a bounded amount of work, so no client can delay the others for long.
/// </summary>
/// <remarks>
/// A round receives on all ready sockets, then handles all their requests, then sends all the responses. Doing one step
/// for many sockets in a row keeps its code and data in the processor's caches. A system call in between would evict
/// them.
/// </remarks>
internal sealed class SocketLoop
{
    private const int CheckMilliseconds = 1000;
    private const int DrainCheckMilliseconds = 10;

    private readonly Epoll _epoll = new();
    private readonly ConcurrentDictionary<int, ILoopMember> _members = new();
    private readonly Queue<ILoopMember> _due = new();
    private readonly ConcurrentQueue<ILoopMember> _dueFromOtherThreads = new();
    private readonly List<Waiter> _toResume = [];
    private readonly Thread _thread;
    private int _lastKey;
    private volatile int _checkMilliseconds = CheckMilliseconds;

    public SocketLoop(bool isBatch)
    {
        // An exception on this thread deliberately ends the process. Otherwise the loop's clients would hang unnoticed.
        _thread = new Thread(() => Run(isBatch)) { Name = "socket loop", IsBackground = true };
        _thread.UnsafeStart();
    }

    public bool IsCurrentThread => Thread.CurrentThread == _thread;

    /// <summary>
    /// Starts watching a socket. Events are identified by a key, because the kernel reuses a closed descriptor's number
    /// immediately.
    /// </summary>
    public bool TryAdd(ILoopMember member, int socket, Events wanted, out int key)
    {
        do
        {
            key = Interlocked.Increment(ref _lastKey);
        } while (key == Epoll.WakeKey || !_members.TryAdd(key, member));

        if (_epoll.TryAdd(socket, key, wanted))
            return true;
        _members.TryRemove(key, out _);
        return false;
    }

    public bool TryChange(int socket, int key, Events wanted) => _epoll.TryChange(socket, key, wanted);

    public void Remove(int socket, int key)
    {
        _epoll.Remove(socket);
        _members.TryRemove(key, out _);
    }

    /// <summary>Queues a turn for a member, after the turns already queued. Any thread may call this.</summary>
    public void RequestTurn(ILoopMember member)
    {
        if (IsCurrentThread)
        {
            _due.Enqueue(member);
            return;
        }

        _dueFromOtherThreads.Enqueue(member);
        _epoll.Wake();
    }

    /// <summary>Checks deadlines often from now on, so that a shutdown does not wait for the next second.</summary>
    public void CheckDeadlinesOften()
    {
        _checkMilliseconds = DrainCheckMilliseconds;
        _epoll.Wake();
    }

    private void Run(bool isBatch)
    {
        if (isBatch)
            LinuxScheduler.UseBatchPolicy();
        var lastCheck = Environment.TickCount64;
        while (true)
        {
            // ServeEvents receives and handles requests. Flushing a response requests a turn, in which
            // ServeRequestedTurns sends it.
            ServeEvents(_due.Count == 0 ? _checkMilliseconds : 0);
            ServeRequestedTurns();

            var now = Environment.TickCount64;
            if (now - lastCheck < _checkMilliseconds)
                continue;
            lastCheck = now;
            foreach (var (_, member) in _members)
                member.CheckDeadlines(now);
        }
    }

    private void ServeEvents(int waitMilliseconds)
    {
        var count = _epoll.Wait(waitMilliseconds);
        for (var i = 0; i < count; i++)
        {
            if (_members.TryGetValue(_epoll.KeyAt(i), out var member))
                member.TakeTurn(_epoll.EventsAt(i), _toResume);
        }

        ResumeWaiters();
    }

    // Serves only the turns that are already queued. A member that requests another waits until after the next events.
    private void ServeRequestedTurns()
    {
        while (_dueFromOtherThreads.TryDequeue(out var member))
            _due.Enqueue(member);
        for (var left = _due.Count; left > 0; left--)
        {
            _due.Dequeue().TakeTurn(Events.None, _toResume);
            if (_toResume.Count >= Epoll.MaxEvents)
                ResumeWaiters();
        }

        ResumeWaiters();
    }

    private void ResumeWaiters()
    {
        foreach (var waiter in _toResume)
            waiter.Resume();
        _toResume.Clear();
    }
}
