namespace FastGeo.Http.Transport;

/// <summary>
/// Accepts a listener's connections on one socket loop. Every loop has an acceptor, so a new connection needs no thread
/// switch.
/// </summary>
internal sealed class Acceptor(LoopListener listener, SocketLoop loop) : ILoopMember
{
    private readonly TaskCompletionSource _stopped = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private bool _isWatching;
    private int _key;

    public void Start() => loop.RequestTurn(this);

    /// <summary>
    /// Accepts the clients that are already in the backlog, then unregisters from the loop. The listener must be
    /// draining.
    /// </summary>
    public Task StopAsync()
    {
        loop.RequestTurn(this);
        return _stopped.Task;
    }

    public void TakeTurn(Events events, List<Waiter> toResume)
    {
        if (_stopped.Task.IsCompleted)
            return;

        if (listener.IsDraining)
        {
            TryAccept(Limits.Backlog);
            StopWatching();
            _stopped.SetResult();
            return;
        }

        var hasCapacity = TryAccept(Limits.AcceptsPerTurn);
        if (hasCapacity && !_isWatching)
            _isWatching = loop.TryAdd(this, listener.Descriptor, Events.Readable | Events.Exclusive, out _key);
        if (!hasCapacity || !_isWatching)
        {
            // The listener is level-triggered, so watching it now would spin.
            StopWatching();
            _ = RetryLaterAsync();
        }
    }

    public void CheckDeadlines(long now) { }

    // Returns false if the server has no slot, descriptor or memory for another connection.
    private bool TryAccept(int maxCount)
    {
        for (var i = 0; i < maxCount; i++)
        {
            if (!listener.Slots.TryTake())
                return false;

            var descriptor = SocketCalls.Accept(listener.Descriptor, out var peer);
            if (descriptor < 0)
            {
                listener.Slots.Release();
                return descriptor == SocketCalls.WouldBlock;
            }

            listener.Open(descriptor, peer);
        }

        return true;
    }

    private void StopWatching()
    {
        if (_isWatching)
            loop.Remove(listener.Descriptor, _key);
        _isWatching = false;
    }

    private async Task RetryLaterAsync()
    {
        await Task.Delay(ConnectionSlots.RetryDelay);
        loop.RequestTurn(this);
    }
}
