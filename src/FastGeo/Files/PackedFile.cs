using System.Formats.Tar;
using System.IO.Compression;
using FastGeo.Common;

namespace FastGeo.Files;

/// <summary>One database in a packed file. Its content can be read until the next is asked for.</summary>
/// <param name="Name">Its name in the archive, without folders. Empty if the file is no archive.</param>
/// <param name="Content">The database, unpacked.</param>
internal sealed record PackedDatabase(string Name, Stream Content);

/// <summary>
/// Streams the databases out of a file that may be gzip, tar, both or zip, without holding them in memory.
/// </summary>
internal static class PackedFile
{
    private const int MaxDatabases = 16;

    public static bool IsArchive(FileStream file) => Archives.IsZip(HeadOf(file, unzip: false)) || IsTar(file);

    /// <summary>What a gzip file holds, or null if it is no gzip. Either way it is read again from its start.</summary>
    public static Stream? Unzipped(FileStream file)
    {
        var isGzip = Archives.IsGzip(HeadOf(file, unzip: false));
        file.Position = 0;
        return isGzip ? new GZipStream(file, CompressionMode.Decompress, leaveOpen: true) : null;
    }

    public static bool IsDamage(Exception fault) =>
        fault
            is InvalidDataException
                or EndOfStreamException
                or FormatException
                or OverflowException
                or NotSupportedException;

    /// <summary>The databases in the order in which they are packed. A file that is no archive is one itself.</summary>
    /// <exception cref="FailureException">An archive holds none, or too many.</exception>
    public static IEnumerable<PackedDatabase> DatabasesIn(FileStream file)
    {
        var count = 0;
        foreach (var database in Entries(file))
        {
            count++;
            if (count > MaxDatabases)
                throw new FailureException($"The archive holds more than {MaxDatabases} databases.");
            yield return database;
        }

        if (count == 0)
            throw new FailureException("The archive holds no .mmdb file.");
    }

    /// <summary>Whether a file is a zip archive that has a database in it.</summary>
    public static bool IsZipOfDatabases(string path)
    {
        try
        {
            using var archive = ZipFile.OpenRead(path);
            return archive.Entries.Any(entry => Archives.IsDatabaseName(entry.FullName));
        }
        catch (Exception fault) when (IsDamage(fault) || FailureException.IsFileFault(fault))
        {
            return false;
        }
    }

    private static IEnumerable<PackedDatabase> Entries(FileStream file)
    {
        if (Archives.IsZip(HeadOf(file, unzip: false)))
            return ZipEntries(file);
        return IsTar(file) ? TarEntries(Rewound(file, unzip: true)) : [new("", Rewound(file, unzip: true))];
    }

    private static IEnumerable<PackedDatabase> TarEntries(Stream tar)
    {
        using var archive = new TarReader(tar, leaveOpen: true);
        while (Archives.NextDatabaseIn(archive) is { } entry)
        {
            yield return new(
                Path.GetFileName(entry.Name),
                new CheckedStream(entry.DataStream!, entry.Length, crc: null)
            );
        }

        // Gzip's own checksum follows the archive's padding.
        _ = tar.ReadAtLeast(new byte[64 * 1024], 64 * 1024, throwOnEndOfStream: false);
    }

    private static IEnumerable<PackedDatabase> ZipEntries(FileStream file)
    {
        using var archive = new ZipArchive(file, ZipArchiveMode.Read, leaveOpen: true);
        foreach (var entry in archive.Entries.Where(entry => Archives.IsDatabaseName(entry.FullName)))
        {
            using var content = entry.Open();
            yield return new(Path.GetFileName(entry.FullName), new CheckedStream(content, entry.Length, entry.Crc32));
        }
    }

    private static bool IsTar(FileStream file) => Archives.IsTar(HeadOf(file, unzip: true));

    // From the start, and through gzip if that is wanted and the file has it.
    private static Stream Rewound(FileStream file, bool unzip)
    {
        file.Position = 0;
        return (unzip ? Unzipped(file) : null) ?? file;
    }

    private static byte[] HeadOf(FileStream file, bool unzip)
    {
        var head = new byte[Archives.HeadLength];
        var length = Rewound(file, unzip).ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        return head[..length];
    }
}
