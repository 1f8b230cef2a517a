using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace FastGeo.Common;

/// <summary>Starts fetching memory that is about to be read, so that its cache misses overlap.</summary>
/// <remarks>What keeps it safe: a prefetch is a hint, which reads nothing and cannot fault wherever it points.</remarks>
internal static unsafe class Prefetch
{
    private const int CacheLine = 64;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Lines<T>(ref T first, int count) => Lines((nint)Unsafe.AsPointer(ref first), count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Lines(nint first, int count)
    {
        for (var line = 0; Sse.IsSupported && line < count; line++)
            Sse.Prefetch0((byte*)first + (CacheLine * line));
    }
}
