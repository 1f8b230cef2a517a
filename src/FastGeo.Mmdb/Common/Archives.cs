using System.Formats.Tar;

namespace FastGeo.Common;

/// <summary>
/// One database in an archive or compressed file. Its content is readable only until the enumeration advances to the
/// next database.
/// </summary>
/// <param name="Name">Its name in the archive, without folders. Empty if the file is not an archive.</param>
/// <param name="Content">The unpacked database.</param>
internal sealed record PackedDatabase(string Name, Stream Content);

/// <summary>Recognises packed files, and streams the databases out of gzip and tar.</summary>
internal static class Archives
{
    /// <summary>How many of a file's first bytes are enough to recognise its format.</summary>
    public const int HeadLength = 512;

    private const int MaxTarPadding = 64 * 1024;

    public static bool IsGzip(ReadOnlySpan<byte> head) => head is [0x1F, 0x8B, 0x08, ..];

    public static bool IsTar(ReadOnlySpan<byte> head) => head.Length > 262 && head[257..].StartsWith("ustar"u8);

    public static bool IsZip(ReadOnlySpan<byte> head) =>
        head is [(byte)'P', (byte)'K', 3, 4, ..] or [(byte)'P', (byte)'K', 5, 6, ..];

    /// <summary>Whether an exception is one that .NET throws for a damaged archive.</summary>
    public static bool IsCorruption(Exception error) =>
        error is InvalidDataException or EndOfStreamException
        || error is FormatException or OverflowException or NotSupportedException;

    /// <summary>
    /// Checks whether an archive entry is a .mmdb file. Hidden files are ignored, such as the "._name" resource fork
    /// that macOS packs beside each file.
    /// </summary>
    public static bool IsDatabaseName(string entryPath)
    {
        var name = Path.GetFileName(entryPath);
        return !name.StartsWith('.') && name.EndsWith(".mmdb", StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>Reads the first bytes of a seekable file, and then rewinds the file.</summary>
    public static byte[] HeadOf(Stream file)
    {
        file.Position = 0;
        var head = ReadHead(file);
        file.Position = 0;
        return head;
    }

    /// <summary>Whether a seekable file is a tar archive, gzipped or not.</summary>
    public static bool HoldsTar(Stream file)
    {
        using var gzip = GunzipOrNull(file);
        return IsTar(ReadHead(gzip ?? file));
    }

    /// <summary>
    /// Returns a stream that decompresses a seekable file from its start, or null if the file is not gzip.
    /// </summary>
    public static Stream? GunzipOrNull(Stream file) => IsGzip(HeadOf(file)) ? new StrictGzipStream(file) : null;

    /// <summary>
    /// Enumerates the databases in a seekable file, in order. A file that is not a tar archive counts as one database.
    /// </summary>
    public static IEnumerable<PackedDatabase> DatabasesIn(Stream file)
    {
        var isTar = HoldsTar(file);
        using var gzip = GunzipOrNull(file);
        var content = gzip ?? file;
        foreach (var database in isTar ? DatabasesInTar(content) : [new("", content)])
            yield return database;
    }

    private static IEnumerable<PackedDatabase> DatabasesInTar(Stream tar)
    {
        using var archive = new TarReader(tar, leaveOpen: true);
        while (archive.GetNextEntry() is { } entry)
        {
            if (entry.DataStream is { } content && IsDatabaseName(entry.Name))
                yield return new(Path.GetFileName(entry.Name), new TarEntryStream(content, entry.Length));
        }

        // Read past the tar padding: the gzip checksum comes after it, and is verified only when it is read.
        _ = tar.ReadAtLeast(new byte[MaxTarPadding], MaxTarPadding, throwOnEndOfStream: false);
    }

    private static byte[] ReadHead(Stream stream)
    {
        var head = new byte[HeadLength];
        var length = stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        return head[..length];
    }

    /// <summary>Throws if an entry ends before its stated length, which .NET does not check.</summary>
    private sealed class TarEntryStream(Stream content, long length) : ReadOnlyStream
    {
        public override int Read(Span<byte> buffer)
        {
            var count = content.Read(buffer);
            length -= count;
            var isCutShort = count == 0 && !buffer.IsEmpty && length > 0;
            return isCutShort ? throw new InvalidDataException("The archive is damaged or cut short.") : count;
        }
    }
}
