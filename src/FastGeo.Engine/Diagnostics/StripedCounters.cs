using System.Numerics;

namespace FastGeo.Diagnostics;

/// <summary>
/// An array of counters with one copy (stripe) per processor, so that threads do not contend for cache lines.
/// </summary>
internal sealed class StripedCounters(int count)
{
    // Two cache lines of unused counters between stripes prevent false sharing.
    private const int Padding = 16;
    private const int MaxStripes = 64;
    private static readonly int Stripes = CountStripes();

    private readonly int _stride = count + Padding;
    private readonly long[] _cells = new long[Padding + (Stripes * (count + Padding))];

    /// <summary>
    /// The counters of the processor that this thread is on. Another thread may share them, so add with
    /// <see cref="Interlocked"/>.
    /// </summary>
    public Span<long> Local => Stripe(Thread.GetCurrentProcessorId() & (Stripes - 1));

    public long Sum(int index) => Enumerable.Range(0, Stripes).Sum(stripe => Volatile.Read(ref Stripe(stripe)[index]));

    private static int CountStripes()
    {
        var wanted = Math.Min(Environment.ProcessorCount, MaxStripes);
        return (int)BitOperations.RoundUpToPowerOf2((uint)wanted);
    }

    private Span<long> Stripe(int number) => _cells.AsSpan(Padding + (number * _stride), _stride);
}
