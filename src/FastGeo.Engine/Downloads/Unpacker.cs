using FastGeo.Common;
using FastGeo.Databases;
using FastGeo.Files;
using FastGeo.Formatting;
using FastGeo.Mmdb;

namespace FastGeo.Downloads;

/// <summary>
/// Extracts the databases from one download. No existing file is replaced until all of them have been verified.
/// </summary>
/// <param name="path">The destination of the first database.</param>
/// <param name="md5">The first database's expected MD5, or null if the server gave none.</param>
/// <param name="limit">The maximum total size of the unpacked databases, in bytes.</param>
internal sealed class Unpacker(string path, string? md5, long limit)
{
    private const int MaxNameLength = 64;

    private long _bytesLeft = limit;

    /// <summary>The names of the databases after the first.</summary>
    public List<string> Extras { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>Copies a stream, and returns the number of bytes copied.</summary>
    /// <exception cref="FailureException">The stream is longer than the limit.</exception>
    public static long Copy(Stream from, Stream to, long limit, Action? afterEach = null)
    {
        var buffer = new byte[64 * 1024];
        long copied = 0;
        while (from.Read(buffer) is > 0 and var read)
        {
            Pacer.Checkpoint();
            copied += read;
            if (copied > limit)
                throw new FailureException($"The download is over its size limit of {limit >> 20} MB once unpacked.");
            to.Write(buffer, 0, read);
            afterEach?.Invoke();
        }

        return copied;
    }

    public void InstallAll(FileStream packed)
    {
        using var databases = PackedFile.DatabasesIn(packed).GetEnumerator();
        InstallRest(databases, isFirst: true);
    }

    // Recurses while the current database is still a temporary file. So nothing is renamed until every database has
    // been verified, and an invalid one leaves all the old files in place.
    private void InstallRest(IEnumerator<PackedDatabase> databases, bool isFirst)
    {
        if (!databases.MoveNext())
            return;

        var target = isFirst ? path : Installer.PathOfExtra(path, AddExtra(databases.Current.Name));
        DurableFile.Replace(target, DurableFile.Shared, tempFile =>
        {
            _bytesLeft -= Copy(databases.Current.Content, tempFile, _bytesLeft);

            // MmdbReader decompresses a file that is itself gzipped, so its decompressed size counts toward the limit.
            if (Archives.GunzipOrNull(tempFile) is { } inner)
                _bytesLeft -= Copy(inner, Stream.Null, _bytesLeft);
            Check(tempFile, target, isFirst ? md5 : null);
            InstallRest(databases, isFirst: false);
        });
    }

    // The name comes from the server, so everything except ASCII letters and digits is replaced with a hyphen.
    private string AddExtra(string entryName)
    {
        var plain = DatabaseFiles
            .NameOf(entryName)
            .Take(MaxNameLength)
            .Select(each => char.IsAsciiLetterOrDigit(each) ? each : '-');
        var name = string.Concat(plain);
        while (Extras.Contains(name, StringComparer.OrdinalIgnoreCase))
            name += $"-{Extras.Count + 1}";
        Extras.Add(name);
        return name;
    }

    private void Check(FileStream tempFile, string target, string? expectedMd5)
    {
        tempFile.Position = 0;
        if (
            expectedMd5 is not null
            && !Installer.Md5Of(tempFile).Equals(expectedMd5, StringComparison.OrdinalIgnoreCase)
        )
        {
            throw new FailureException("The download does not have the MD5 that the server gave for it.");
        }

        using var reader = MmdbReader.Open(tempFile.SafeFileHandle);
        _ = DatabaseFile.VerifyForServing(reader);

        var built = reader.Metadata.BuildTime;
        if (Installer.MetadataOf(target)?.BuildTime is { } before && built < before)
        {
            Warnings.Add(
                $"{target} has gone back from the build of {TimeText.Of(before)} to that of {TimeText.Of(built)}. "
                    + "Its server may be out of date."
            );
        }
    }
}
