using System.IO.MemoryMappedFiles;
using System.Runtime.InteropServices;
using FastGeo.Common;
using Microsoft.Win32.SafeHandles;

namespace FastGeo.Mmdb.Storage;

/// <summary>Memory at a fixed address, which is released when the garbage collector finalizes this object.</summary>
/// <remarks>
/// There is no Dispose on purpose: without one, no race can unmap a page while a thread is reading it, and readers need
/// no shared reference count. Code that uses <see cref="Start"/> must keep the block alive until its last access.
/// </remarks>
internal sealed unsafe partial class MemoryBlock
{
    private const int BytesPerRead = 64 * 1024;
    private const int ReadWrite = 0x3;
    private const int PrivateAnonymous = 0x22;

    private readonly Action _release;
    private readonly long _pressure;

    private MemoryBlock(void* start, long length, Action release, bool addsMemoryPressure = true)
    {
        Start = (byte*)start;
        Length = length;
        _release = release;
        _pressure = Math.Clamp(addsMemoryPressure ? length : 0, 1, int.MaxValue);
        GC.AddMemoryPressure(_pressure);
    }

    ~MemoryBlock()
    {
        _release();
        GC.RemoveMemoryPressure(_pressure);
    }

    public byte* Start { get; }

    public long Length { get; }

    /// <summary>Maps a file into memory, read-only.</summary>
    /// <param name="file">The file.</param>
    /// <param name="length">Its length.</param>
    /// <param name="addsMemoryPressure">
    /// Whether to report the mapping's size to the GC as memory pressure, which may trigger a collection immediately.
    /// </param>
    public static MemoryBlock Map(SafeFileHandle file, long length, bool addsMemoryPressure)
    {
        using var mapping = MemoryMappedFile.CreateFromFile(
            file,
            null,
            0,
            MemoryMappedFileAccess.Read,
            HandleInheritability.None,
            leaveOpen: true
        );
        var view = mapping.CreateViewAccessor(0, length, MemoryMappedFileAccess.Read);
        return new(
            (void*)view.SafeMemoryMappedViewHandle.DangerousGetHandle(),
            length,
            view.Dispose,
            addsMemoryPressure
        );
    }

    public static MemoryBlock Pin(ReadOnlyMemory<byte> bytes)
    {
        var pin = bytes.Pin();
        return new(pin.Pointer, bytes.Length, pin.Dispose);
    }

    /// <summary>Allocates writable private memory. Pages that are never written use no physical memory.</summary>
    public static MemoryBlock Allocate(long length)
    {
        var size = checked((nuint)length);
        if (!OperatingSystem.IsLinux())
        {
            var allocated = (nint)NativeMemory.Alloc(size);
            return new((void*)allocated, length, () => NativeMemory.Free((void*)allocated));
        }

        // Use mmap: unlike memory from malloc, a mapping is always returned to the operating system when freed.
        var start = MapPages(0, size, ReadWrite, PrivateAnonymous, -1, 0);
        if (start == -1)
            throw new InsufficientMemoryException($"There is no room in memory for a snapshot of {length} bytes.");
        HugePages.Advise(start, size);
        return new((void*)start, length, () => _ = UnmapPages(start, size));
    }

    /// <summary>
    /// Fills the block from a position on, and returns the position at which the block or the stream ended.
    /// </summary>
    public long Fill(Stream stream, long position)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(position);
        while (position < Length)
        {
            Pacer.Checkpoint();
            var room = new Span<byte>(Start + position, (int)Math.Min(Length - position, BytesPerRead));
            var read = stream.Read(room);
            if (read == 0)
                break;
            position += read;
        }

        GC.KeepAlive(this);
        return position;
    }

    [LibraryImport("libc", EntryPoint = "mmap")]
    private static partial nint MapPages(
        nint address,
        nuint length,
        int protection,
        int flags,
        int descriptor,
        nint offset
    );

    [LibraryImport("libc", EntryPoint = "munmap")]
    private static partial int UnmapPages(nint address, nuint length);
}
