using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace FastGeo.Common;

/// <summary>Prefetches memory that is about to be read, so that the cache misses overlap.</summary>
/// <remarks>
/// The pointers are safe because a prefetch is only a hint. It returns no data, and cannot cause an access violation
/// even at an invalid address.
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
