using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace FastGeo.Common;

/// <summary>Huge pages, which spare reads all over a large table their TLB misses.</summary>
internal static partial class HugePages
{
    private const int PageSize = 2 << 20;

    // MADV_HUGEPAGE
    private const int Advice = 14;

    /// <summary>
    /// An array that is not cleared and never moves. Pages of it that are never written cost no memory.
    /// </summary>
    public static ArraySegment<T> Array<T>(int length)
        where T : unmanaged
    {
        var size = Unsafe.SizeOf<T>();
        if (!OperatingSystem.IsLinux() || (long)length * size < PageSize)
            return GC.AllocateUninitializedArray<T>(length);

        // One page more than is needed, so that the part in use can start where a page does.
        var array = GC.AllocateUninitializedArray<T>(length + (PageSize / size), pinned: true);
        var start = Marshal.UnsafeAddrOfPinnedArrayElement(array, 0);
        var padding = (int)(-start & (PageSize - 1));
        var wholePageBytes = (long)length * size / PageSize * PageSize;
        Advise(start + padding, (nuint)wholePageBytes);
        return new(array, padding / size, length);
    }

    public static void Advise(nint start, nuint length) => _ = Advise(start, length, Advice);

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint start, nuint length, int advice);
}
