namespace FastGeo.Http.Transport;

/// <summary>One socket loop for each processor. The loops run for the life of the process.</summary>
/// <param name="isBatch">Whether the loops use <c>SCHED_BATCH</c>, so that they do not preempt other threads.</param>
internal sealed class LoopGroup(bool isBatch = false)
{
    private readonly SocketLoop[] _loops =
    [
        .. Enumerable.Range(0, Environment.ProcessorCount).Select(_ => new SocketLoop(isBatch)),
    ];

    private uint _taken;

    public IReadOnlyList<SocketLoop> All => _loops;

    /// <summary>Picks the loop for a new connection, by round robin.</summary>
    public SocketLoop Next()
    {
        var turn = Interlocked.Increment(ref _taken);
        return _loops[turn % _loops.Length];
    }
}
