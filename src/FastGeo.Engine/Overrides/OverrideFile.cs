using FastGeo.Common;
using FastGeo.Databases;
using FastGeo.Files;
using FastGeo.Mmdb;
using FastGeo.Parsing;

namespace FastGeo.Overrides;

/// <summary>
/// Opens an override file, which may be a table, a geofeed or a database. The format is detected from its content.
/// </summary>
internal static class OverrideFile
{
    /// <summary>
    /// The default database type for a built file. MaxMind's clients look for "City" in the type, and the MMDB format
    /// reserves names that start with "GeoIP" for MaxMind.
    /// </summary>
    public const string DefaultType = "FastGeo-City";

    private const int MetadataBytes = 128 * 1024;

    /// <summary>Opens the file as a database. A table or geofeed is built into a database in memory.</summary>
    /// <exception cref="FailureException">The file as a whole cannot be used.</exception>
    public static DatabaseFile Open(string path, MmdbMode mode, IProgress<double>? progress = null)
    {
        if (IsDatabase(path))
            return DatabaseFile.Open(path, mode);

        try
        {
            return Build(path, progress);
        }
        catch (OutOfMemoryException error)
        {
            throw DatabaseFile.Failure(path, error);
        }
    }

    /// <exception cref="FailureException">The file as a whole cannot be used.</exception>
    public static BadRows ReadTable(string path, MmdbWriter writer, IProgress<double>? progress)
    {
        try
        {
            var badRows = new BadRows(path);
            using var file = SharedFile.OpenRead(path, bufferSize: 0);
            OverrideTable.Read(file, writer, badRows, progress);
            return badRows;
        }
        catch (InvalidDataException error)
        {
            throw new FailureException($"{path}: The gzip data is damaged or cut short.", error);
        }
        catch (Exception error) when (error is OutOfMemoryException || FailureException.IsExpected(error))
        {
            throw DatabaseFile.Failure(path, error);
        }
    }

    /// <exception cref="FailureException">
    /// The file cannot be read, is in a spreadsheet's native format, or is a zip with no database.
    /// </exception>
    public static bool IsDatabase(string path)
    {
        SharedFile.RejectFolder(path);

        // A pipe reports size 0. Do not inspect it, because reading its first bytes here would consume them.
        if (FileStamp.Of(path).Size == 0)
            return false;

        try
        {
            using var file = SharedFile.OpenRead(path, bufferSize: 0);
            var head = ReadAt(file, 0, Archives.HeadLength);
            var isOldExcel = head is [0xD0, 0xCF, 0x11, 0xE0, ..];
            if (isOldExcel || (Archives.IsZip(head) && !PackedFile.IsZipOfDatabases(path)))
            {
                throw new FailureException(
                    $"{path}: this is a spreadsheet's own file, or an archive with no database. Save it as CSV."
                );
            }

            var tail = ReadAt(file, Math.Max(0, file.Length - MetadataBytes), MetadataBytes);
            ReadOnlySpan<byte> marker = [0xAB, 0xCD, 0xEF, .. "MaxMind.com"u8];
            if (Archives.IsGzip(head))
                return !IsGzippedText(file);
            return Archives.IsZip(head) || tail.AsSpan().IndexOf(marker) >= 0;
        }
        catch (Exception error) when (FailureException.IsFileError(error))
        {
            throw DatabaseFile.Failure(path, error);
        }
    }

    // A database starts with a search tree and a tar archive with a padded name. Both have control characters.
    private static bool IsGzippedText(FileStream file)
    {
        try
        {
            using var gzip = new StrictGzipStream(file);
            var head = new byte[Archives.HeadLength];
            var length = TextFile.AsUtf8(gzip).ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
            return !head.AsSpan(0, length).ContainsAnyInRange((byte)0, (byte)'\b');
        }
        catch (InvalidDataException)
        {
            // Opening the file as a database reports the damage.
            return false;
        }
    }

    private static DatabaseFile Build(string path, IProgress<double>? progress)
    {
        var writer = new MmdbWriter(DefaultType) { BuildTime = DateTimeOffset.UtcNow - FileStamp.Of(path).Age };
        var badRows = ReadTable(path, writer, progress);
        return new(path, [new(DatabaseFiles.NameOf(path), writer.ToReader())]) { BadRows = badRows };
    }

    private static byte[] ReadAt(FileStream file, long position, int length)
    {
        var bytes = new byte[length];
        var read = RandomAccess.Read(file.SafeFileHandle, bytes, position);
        return bytes[..read];
    }
}
