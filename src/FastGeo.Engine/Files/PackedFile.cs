using System.IO.Compression;
using System.IO.Hashing;
using FastGeo.Common;

namespace FastGeo.Files;

/// <summary>
/// Adds zip, and a limit on the number of databases, to the formats that <see cref="Archives"/> reads.
/// </summary>
internal static class PackedFile
{
    private const int MaxDatabases = 16;

    public static bool IsArchive(FileStream file) => Archives.IsZip(Archives.HeadOf(file)) || Archives.HoldsTar(file);

    /// <summary>
    /// Streams the databases in archive order. A file that is not an archive is treated as one database.
    /// </summary>
    /// <exception cref="FailureException">The archive has no databases, or too many.</exception>
    public static IEnumerable<PackedDatabase> DatabasesIn(FileStream file)
    {
        var count = 0;
        var isZip = Archives.IsZip(Archives.HeadOf(file));
        foreach (var database in isZip ? DatabasesInZip(file) : Archives.DatabasesIn(file))
        {
            count++;
            if (count > MaxDatabases)
                throw new FailureException($"The archive holds more than {MaxDatabases} databases.");
            yield return database;
        }

        if (count == 0)
            throw new FailureException("The archive holds no .mmdb file.");
    }

    public static bool IsZipOfDatabases(string path)
    {
        try
        {
            using var archive = ZipFile.OpenRead(path);
            return archive.Entries.Any(entry => Archives.IsDatabaseName(entry.FullName));
        }
        catch (Exception error) when (Archives.IsCorruption(error) || FailureException.IsFileError(error))
        {
            return false;
        }
    }

    private static IEnumerable<PackedDatabase> DatabasesInZip(FileStream file)
    {
        using var archive = new ZipArchive(file, ZipArchiveMode.Read, leaveOpen: true);
        foreach (var entry in archive.Entries.Where(entry => Archives.IsDatabaseName(entry.FullName)))
        {
            using var content = entry.Open();
            yield return new(Path.GetFileName(entry.FullName), new ZipEntryStream(content, entry.Crc32));
        }
    }

    /// <summary>Verifies a zip entry's CRC-32 once the entry has been read to its end, because .NET does not.</summary>
    private sealed class ZipEntryStream(Stream content, uint expectedCrc) : ReadOnlyStream
    {
        private readonly Crc32 _crc = new();

        public override int Read(Span<byte> buffer)
        {
            var count = content.Read(buffer);
            _crc.Append(buffer[..count]);
            var isDamaged = count == 0 && !buffer.IsEmpty && _crc.GetCurrentHashAsUInt32() != expectedCrc;
            return isDamaged ? throw new InvalidDataException("The archive is damaged or cut short.") : count;
        }
    }
}
