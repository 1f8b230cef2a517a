using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace FastGeo.Common;

/// <summary>Requests transparent huge pages on Linux, to reduce TLB misses on random reads of a large table.</summary>
internal static partial class HugePages
{
    private const int PageSize = 2 << 20;

    // MADV_HUGEPAGE
    private const int Advice = 14;

    /// <summary>
    /// Allocates an uninitialized array. On Linux, an array of at least one huge page is pinned and asks for huge
    /// pages. Pages that are never written use no physical memory.
    /// </summary>
    public static ArraySegment<T> Array<T>(int length)
        where T : unmanaged
    {
        var size = Unsafe.SizeOf<T>();
        if (!OperatingSystem.IsLinux() || (long)length * size < PageSize)
            return GC.AllocateUninitializedArray<T>(length);

        // Allocate one extra page, so that the returned segment can start on a huge page boundary.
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
