using FastGeo.Common;
using FastGeo.Databases;
using FastGeo.Files;
using FastGeo.Formatting;
using FastGeo.Mmdb;

namespace FastGeo.Downloads;

/// <summary>
/// Extracts the databases from one download. No existing file is replaced until all of them have been verified.
/// </summary>
/// <param name="download">The download, whose path is the destination of the first database.</param>
/// <param name="state">The download's state, which says what has been rolled back.</param>
/// <param name="md5">The first database's expected MD5, or null if the server gave none.</param>
/// <param name="limit">The maximum total size of the unpacked databases, in bytes.</param>
internal sealed class Unpacker(Download download, DownloadState state, string? md5, long limit)
{
    private const int MaxNameLength = 64;

    private readonly List<Candidate> _candidates = [];
    private long _bytesLeft = limit;
    private UpdateResult _result;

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

    public UpdateResult InstallAll(FileStream packed)
    {
        using var databases = PackedFile.DatabasesIn(packed).GetEnumerator();
        InstallRest(databases, isFirst: true);
        return _result;
    }

    // Recurses while the current database is still a temporary file. So nothing is renamed until every database has
    // been verified, and an invalid one leaves all the old files in place.
    private void InstallRest(IEnumerator<PackedDatabase> databases, bool isFirst)
    {
        if (!databases.MoveNext())
        {
            _result = Decide();
            if (_result == UpdateResult.Updated)
                PrepareToReplace();
            return;
        }

        var target = isFirst ? download.Path : Installer.PathOfExtra(download.Path, AddExtra(databases.Current.Name));
        DurableFile.Replace(target, DurableFile.Shared, Write, isStillWanted: () => _result == UpdateResult.Updated);

        void Write(FileStream tempFile)
        {
            _bytesLeft -= Copy(databases.Current.Content, tempFile, _bytesLeft);

            // MmdbReader decompresses a file that is itself gzipped, so its decompressed size counts toward the limit.
            if (Archives.GunzipOrNull(tempFile) is { } inner)
                _bytesLeft -= Copy(inner, Stream.Null, _bytesLeft);
            _candidates.Add(Check(tempFile, target, isFirst ? md5 : null));
            InstallRest(databases, isFirst: false);
        }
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

    private UpdateResult Decide()
    {
        var changed = _candidates.FindAll(each => each.IsChanged);
        if (changed.Count == 0)
            return UpdateResult.UpToDate;
        if (download.IsForced)
            return UpdateResult.Updated;
        if (changed.TrueForAll(each => state.WasRolledBack(each.Md5)))
            return UpdateResult.RolledBack;

        var shrinking = changed.Select(each => each.Shrinking).FirstOrDefault(text => text is not null);
        return shrinking is null ? UpdateResult.Updated : throw new ShrinkingException(shrinking);
    }

    // An archive's unchanged databases are kept too, so that a rollback goes back by exactly one download.
    private void PrepareToReplace()
    {
        state.NoteInstalled(_candidates.Select(each => each.Md5));
        foreach (var candidate in _candidates.Where(each => each.ReplacesSoundFile))
            DurableFile.KeepAsPrevious(candidate.Target);
    }

    private Candidate Check(FileStream tempFile, string target, string? expectedMd5)
    {
        tempFile.Position = 0;
        var digest = Installer.Md5Of(tempFile);
        if (expectedMd5 is not null && !digest.Equals(expectedMd5, StringComparison.OrdinalIgnoreCase))
            throw new FailureException("The download does not have the MD5 that the server gave for it.");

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

        if (Coverage.OfFile(target) is not { } current)
            return new(target, digest, IsChanged: true, ReplacesSoundFile: false, Shrinking: null);
        return new(
            target,
            digest,
            IsChanged: digest != Installer.Md5Of(target),
            ReplacesSoundFile: true,
            Coverage.Of(reader).DescribeShrinkingFrom(current)
        );
    }

    /// <summary>A verified database that is waiting to replace the file at <c>Target</c>.</summary>
    private sealed record Candidate(
        string Target,
        string Md5,
        bool IsChanged,
        bool ReplacesSoundFile,
        string? Shrinking
    );
}
