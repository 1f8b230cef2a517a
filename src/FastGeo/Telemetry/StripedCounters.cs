using System.Numerics;

namespace FastGeo.Telemetry;

/// <summary>Numbered counters with a copy for each processor, so that threads do not fight over cache lines.</summary>
internal sealed class StripedCounters(int count)
{
    private const int Padding = 16;
    private static readonly int Stripes = (int)
        BitOperations.RoundUpToPowerOf2((uint)Math.Min(Environment.ProcessorCount, 64));

    private readonly int _stride = count + Padding;
    private readonly long[] _cells = new long[Padding + (Stripes * (count + Padding))];

    /// <summary>The counters of the processor that this thread is on. Another thread may share them, so add with <see cref="Interlocked"/>.</summary>
    public Span<long> Local =>
        _cells.AsSpan(Padding + ((Thread.GetCurrentProcessorId() & (Stripes - 1)) * _stride), _stride);

    public long Sum(int index) =>
        Enumerable.Range(0, Stripes).Sum(stripe => Volatile.Read(ref _cells[Padding + (stripe * _stride) + index]));
}
