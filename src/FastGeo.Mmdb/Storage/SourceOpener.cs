using FastGeo.Common;
using Microsoft.Win32.SafeHandles;

namespace FastGeo.Mmdb.Storage;

/// <summary>
/// Turns a file, a stream or bytes into a <see cref="ByteSource"/>, unpacking gzip and tar on the way.
/// </summary>
internal static class SourceOpener
{
    private const long AutoSnapshotLimit = 1L << 30;
    private const long UnpackedLimit = 4L << 30;
    private const long InitialCapacity = 256L << 20;

    public static ByteSource Open(string path, MmdbMode mode)
    {
        var stream = new FileStream(
            path,
            FileMode.Open,
            FileAccess.Read,
            FileShare.ReadWrite | FileShare.Delete,
            bufferSize: 0
        );
        var handleInUse = false;
        try
        {
            var source = stream.CanSeek ? Open(stream.SafeFileHandle, mode, ownsFile: true) : Open(stream);
            handleInUse = source.Address == 0;
            return source;
        }
        finally
        {
            if (!handleInUse)
                stream.Dispose();
        }
    }

    public static ByteSource Open(SafeFileHandle file, MmdbMode mode, bool ownsFile)
    {
        if (!Enum.IsDefined(mode))
            throw new ArgumentOutOfRangeException(nameof(mode));

        var source = new ByteSource(file, ownsFile);
        var wantsCopy = mode == MmdbMode.Snapshot || (mode == MmdbMode.Auto && source.Length <= AutoSnapshotLimit);
        if (wantsCopy || source.Length == 0 || IsGzip(source))
            return Open(new SourceStream(source));
        if (mode == MmdbMode.File)
            return source;

        try
        {
            return new(
                MemoryBlock.Map(file, source.Length, addsMemoryPressure: mode != MmdbMode.MapOnly),
                0,
                source.Length
            );
        }
        catch (IOException) when (mode == MmdbMode.Auto)
        {
            return source;
        }
    }

    public static ByteSource Open(ReadOnlyMemory<byte> bytes) =>
        bytes.IsEmpty ? throw FileDiagnosis.Empty() : Unpack(new(MemoryBlock.Pin(bytes), 0, bytes.Length));

    public static ByteSource Open(Stream stream)
    {
        // Allocate one byte more than the expected length, to detect the end of the stream without growing the block.
        var expected = stream.CanSeek ? Math.Max(0, stream.Length - stream.Position) : InitialCapacity;
        var (block, length) = ReadToEnd(stream, expected + 1, Math.Max(expected, UnpackedLimit));
        return length == 0 ? throw FileDiagnosis.Empty() : Unpack(new(block, 0, length));
    }

    private static bool IsGzip(ByteSource source) => Archives.IsGzip(source.Head(Archives.HeadLength));

    private static ByteSource Unpack(ByteSource source)
    {
        if (!IsGzip(source))
            return source;

        try
        {
            // Keep reading after the first database, because the gzip checksum is at the very end.
            ByteSource? first = null;
            foreach (var database in Archives.DatabasesIn(new SourceStream(source)))
                first ??= ReadUnpacked(database.Content);
            return first ?? throw new MmdbFormatException("The tar archive holds no .mmdb file.");
        }
        catch (Exception error) when (Archives.IsCorruption(error))
        {
            throw new MmdbFormatException("The archive is damaged or cut short. Download it again.", error);
        }
    }

    private static ByteSource ReadUnpacked(Stream content)
    {
        var (block, length) = ReadToEnd(content, InitialCapacity, UnpackedLimit);
        return new(block, 0, length);
    }

    private static (MemoryBlock Block, long Length) ReadToEnd(Stream stream, long capacity, long limit)
    {
        var block = MemoryBlock.Allocate(capacity);
        var length = block.Fill(stream, 0);
        while (length == block.Length)
        {
            if (length > limit)
            {
                throw new MmdbFormatException(
                    $"The database unpacks to more than {limit >> 30} GiB. Unpack it first, and open the .mmdb file."
                );
            }

            var larger = MemoryBlock.Allocate(Math.Min(length * 4, limit + 1));
            larger.Fill(new SourceStream(new(block, 0, length)), 0);
            block = larger;
            length = block.Fill(stream, length);
        }

        return (block, length);
    }
}
