using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace FastGeo.Common;

/// <summary>
/// Makes long-running work yield its CPU core several times a millisecond, so that a lookup never waits long.
/// </summary>
/// <remarks>
/// Long loops call <see cref="Checkpoint"/> or <see cref="CountItem"/>, which do nothing unless the thread is inside
/// <see cref="Run{T}"/>. A low thread priority would not work instead: a garbage collection waits for every running
/// thread, so every lookup would end up waiting for the kernel to schedule the low-priority thread.
/// </remarks>
internal sealed class Pacer
{
    private const int ItemsPerCheckpoint = 16;

    // The next time slice grows with the time spent waiting after a yield, so that the work still finishes on a busy
    // core.
    private const int WaitToSliceRatio = 6;
    private static readonly long MinSlice = Stopwatch.Frequency * 50 / TimeSpan.MicrosecondsPerSecond;
    private static readonly long MaxSlice = Stopwatch.Frequency * 500 / TimeSpan.MicrosecondsPerSecond;

    [ThreadStatic]
    private static Pacer? t_current;

    // The unused part of the time slice. It carries over to the next Run, for work that is split into short calls.
    [ThreadStatic]
    private static long t_sliceLeft;

    private readonly CancellationToken _cancellation;
    private long _sliceEnd = Stopwatch.GetTimestamp() + t_sliceLeft;
    private int _items;

    private Pacer(CancellationToken cancellation) => _cancellation = cancellation;

    /// <summary>Whether this thread is inside <see cref="Run{T}"/>.</summary>
    public static bool IsPacing => t_current is not null;

    /// <summary>Runs work on this thread, with checkpoints enabled.</summary>
    /// <exception cref="OperationCanceledException">The token was cancelled before a checkpoint.</exception>
    public static T Run<T>(Func<T> work, CancellationToken cancellation = default)
    {
        var outer = t_current;
        var pacer = new Pacer(cancellation);
        t_current = pacer;
        try
        {
            cancellation.ThrowIfCancellationRequested();
            return work();
        }
        finally
        {
            t_current = outer;
            t_sliceLeft = Math.Max(0, pacer._sliceEnd - Stopwatch.GetTimestamp());
        }
    }

    /// <inheritdoc cref="Run{T}" path="/summary"/>
    public static void Run(Action work, CancellationToken cancellation = default)
    {
        _ = Run(RunWork, cancellation);

        bool RunWork()
        {
            work();
            return true;
        }
    }

    /// <summary>Yields the core to other threads if the current time slice has run out.</summary>
    public static void Checkpoint() => t_current?.YieldIfDue();

    /// <summary>
    /// Counts one item of work, and runs a checkpoint every <see cref="ItemsPerCheckpoint"/> items. Use it for items so
    /// small that reading the clock after each one would be a noticeable cost.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void CountItem()
    {
        if (t_current is { } pacer && ++pacer._items % ItemsPerCheckpoint == 0)
            pacer.YieldIfDue();
    }

    private void YieldIfDue()
    {
        var now = Stopwatch.GetTimestamp();
        if (now < _sliceEnd)
            return;

        _cancellation.ThrowIfCancellationRequested();

        // This returns at once if no other thread wants the core.
        Thread.Yield();
        var resumed = Stopwatch.GetTimestamp();
        _sliceEnd = resumed + Math.Clamp((resumed - now) / WaitToSliceRatio, MinSlice, MaxSlice);
    }
}
