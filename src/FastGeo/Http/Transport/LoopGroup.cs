namespace FastGeo.Http.Transport;

/// <summary>
/// A loop for each processor, which take connections in turn. They run for as long as the process does.
/// </summary>
/// <param name="isBatch">A loop that wakes lets the running thread finish first.</param>
internal sealed class LoopGroup(bool isBatch = false)
{
    private readonly SocketLoop[] _loops =
    [
        .. Enumerable.Range(0, Environment.ProcessorCount).Select(_ => new SocketLoop(isBatch)),
    ];

    private uint _taken;

    public IReadOnlyList<SocketLoop> All => _loops;

    /// <summary>The loop for a new connection, by round robin.</summary>
    public SocketLoop Next()
    {
        var turn = Interlocked.Increment(ref _taken);
        return _loops[turn % _loops.Length];
    }
}
