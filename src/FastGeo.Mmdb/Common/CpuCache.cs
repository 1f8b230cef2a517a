using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace FastGeo.Common;

/// <summary>Starts fetching memory that is about to be read, so that its cache misses overlap.</summary>
/// <remarks>
/// What keeps it safe: a prefetch is a hint, which reads nothing and cannot fault wherever it points.
/// </remarks>
internal static unsafe class CpuCache
{
    private const int LineBytes = 64;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch<T>(ref T first, int lines) => Prefetch((nint)Unsafe.AsPointer(ref first), lines);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch(nint first, int lines)
    {
        for (var line = 0; Sse.IsSupported && line < lines; line++)
            Sse.Prefetch0((byte*)first + (LineBytes * line));
    }
}
