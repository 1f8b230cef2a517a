using FastGeo.Scheduling;

namespace FastGeo.Http.Transport;

/// <summary>A loop for each processor, which take connections in turn. They run for as long as the process does.</summary>
internal sealed class LoopGroup(ThreadRole role)
{
    private readonly SocketLoop[] _loops =
    [
        .. Enumerable.Range(0, Environment.ProcessorCount).Select(_ => new SocketLoop(role)),
    ];

    private uint _taken;

    public IReadOnlyList<SocketLoop> All => _loops;

    public SocketLoop Next() => _loops[Interlocked.Increment(ref _taken) % _loops.Length];
}
