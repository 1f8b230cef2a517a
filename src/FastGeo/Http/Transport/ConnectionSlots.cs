namespace FastGeo.Http.Transport;

/// <summary>Counts open connections against a limit. Further clients wait in the listener's backlog.</summary>
/// <param name="limit">How many connections may be open.</param>
/// <param name="shared">A second limit, which all listeners share.</param>
internal sealed class ConnectionSlots(int limit, ConnectionSlots? shared = null)
{
    /// <summary>How long a listener with no free slot waits before it retries.</summary>
    public static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(10);

    // File descriptors kept for the token file, usage, logs, databases, downloads and Redis, and for assemblies that a
    // JIT build loads late.
    private const int ReservedDescriptors = 64;

    private int _taken;

    public bool IsEmpty => Volatile.Read(ref _taken) == 0;

    /// <summary>Creates a connection limit that leaves the process enough descriptors for its own files.</summary>
    public static ConnectionSlots WithinDescriptorLimit()
    {
        var free = Descriptors.RaiseLimitAndCountFree();
        return new(free - Math.Min(ReservedDescriptors, free * 3 / 4));
    }

    public ConnectionSlots ForListener() => new(Limits.Connections, this);

    public bool TryTake()
    {
        var taken = Interlocked.Increment(ref _taken);
        var hasSlot = taken <= limit;
        if (hasSlot && shared is not null)
            hasSlot = shared.TryTake();
        if (!hasSlot)
            Interlocked.Decrement(ref _taken);
        return hasSlot;
    }

    public void Release()
    {
        shared?.Release();
        Interlocked.Decrement(ref _taken);
    }
}
