using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace FastGeo.Mmdb.Storage;

/// <summary>The bytes of one database, in memory or behind a file handle.</summary>
/// <remarks>
/// The pointer is safe for three reasons: every read checks its range first; no span over the memory leaves this class;
/// and only the finalizer of <see cref="MemoryBlock"/> frees the memory, which each read prevents with
/// <see cref="GC.KeepAlive"/>. The range check in <see cref="Word"/> also selects the slow path, since no position is
/// in range for a file-backed or closed source. So supporting those sources adds no cost to reads from memory.
/// </remarks>
internal sealed unsafe class ByteSource
{
    private readonly byte* _start;
    private readonly ulong _wordLimit;
    private readonly MemoryBlock? _block;
    private readonly SafeFileHandle? _file;
    private readonly bool _ownsFile;

    public ByteSource(MemoryBlock block, long start, long length)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(start | length);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(length, block.Length - start);
        _block = block;
        _start = block.Start + start;
        _wordLimit = (ulong)Math.Max(0, length - 7);
        Length = length;
    }

    public ByteSource(SafeFileHandle file, bool ownsFile)
    {
        _file = file;
        _ownsFile = ownsFile;
        Length = RandomAccess.GetLength(file);
    }

    private ByteSource() { }

    /// <summary>
    /// The placeholder that replaces a disposed reader's source, so that values which callers still hold do not keep
    /// the memory alive.
    /// </summary>
    public static ByteSource Closed { get; } = new();

    public long Length { get; }

    /// <summary>
    /// The memory address of the bytes, or zero for a file-backed or closed source. A caller that reads from this
    /// address must keep the source alive until it is done. A prefetch does not need that.
    /// </summary>
    public nint Address => (nint)_start;

    /// <summary>Reads the eight bytes at a position, big-endian. Bytes past the end read as zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Word(long position)
    {
        if ((ulong)position >= _wordLimit)
            return CopiedWord(position);
        var word = Unsafe.ReadUnaligned<ulong>(_start + position);
        GC.KeepAlive(this);
        return BitConverter.IsLittleEndian ? BinaryPrimitives.ReverseEndianness(word) : word;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CopyTo(long position, Span<byte> destination)
    {
        if (position < 0 || destination.Length > Length - position)
            throw Unreadable(position);
        if (_block is null)
            ReadFile(position, destination);
        else
            new ReadOnlySpan<byte>(_start + position, destination.Length).CopyTo(destination);
        GC.KeepAlive(this);
    }

    public byte[] ToArray(long position, int length)
    {
        var bytes = new byte[length];
        CopyTo(position, bytes);
        return bytes;
    }

    /// <summary>Decodes UTF-8 text. Invalid bytes become U+FFFD.</summary>
    public string GetString(long position, int length)
    {
        if (_block is null || position < 0 || length > Length - position)
            return Encoding.UTF8.GetString(ToArray(position, length));

        var text = Encoding.UTF8.GetString(_start + position, length);
        GC.KeepAlive(this);
        return text;
    }

    /// <summary>Copies the first <paramref name="length"/> bytes, or the whole source if it is shorter.</summary>
    public byte[] Head(int length) => ToArray(0, (int)Math.Min(Length, length));

    public void ThrowIfClosed() => ObjectDisposedException.ThrowIf(this == Closed, typeof(MmdbReader));

    public void CloseFile()
    {
        if (_ownsFile)
            _file?.Dispose();
    }

    private void ReadFile(long position, Span<byte> destination)
    {
        while (!destination.IsEmpty)
        {
            var read = RandomAccess.Read(_file!, destination, position);
            if (read == 0)
                throw Unreadable(position);
            destination = destination[read..];
            position += read;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private ulong CopiedWord(long position)
    {
        Span<byte> bytes = stackalloc byte[8];
        CopyTo(position, bytes[..(int)Math.Clamp(Length - position, 1, 8)]);
        return BinaryPrimitives.ReadUInt64BigEndian(bytes);
    }

    private MmdbFormatException Unreadable(long position)
    {
        ThrowIfClosed();
        return new(position, "the file ends before the value does");
    }
}
