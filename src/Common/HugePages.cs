using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace FastGeo.Common;

/// <summary>Huge pages, which spare reads all over a large table their TLB misses.</summary>
internal static partial class HugePages
{
    private const int PageSize = 2 << 20,
        Advice = 14;

    /// <summary>An array that is not cleared and never moves. Pages of it that are never written cost no memory.</summary>
    public static ArraySegment<T> Array<T>(int length)
        where T : unmanaged
    {
        var size = Unsafe.SizeOf<T>();
        if (!OperatingSystem.IsLinux() || (long)length * size < PageSize)
            return GC.AllocateUninitializedArray<T>(length);

        var array = GC.AllocateUninitializedArray<T>(length + (PageSize / size), pinned: true);
        var start = Marshal.UnsafeAddrOfPinnedArrayElement(array, 0);
        var padding = (int)(-start & (PageSize - 1));
        Advise(start + padding, (nuint)((long)length * size & -PageSize));
        return new(array, padding / size, length);
    }

    public static void Advise(nint start, nuint length) => _ = Advise(start, length, Advice);

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint start, nuint length, int advice);
}
