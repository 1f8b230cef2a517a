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
    private List<Candidate> _wanted = [];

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
        state.Installing = null;
        state.IsHeldBack = _candidates.Exists(each => each.IsChanged && !_wanted.Contains(each));
        if (_wanted.Count > 0)
            return UpdateResult.Updated;
        return state.IsHeldBack ? UpdateResult.HeldBack : UpdateResult.UpToDate;
    }

    // Recurses while the current database is still a temporary file. So nothing is renamed until every database has
    // been verified, and an invalid one leaves all the old files in place.
    private void InstallRest(IEnumerator<PackedDatabase> databases, bool isFirst)
    {
        if (!databases.MoveNext())
        {
            _wanted = ChooseWanted();
            if (_wanted.Count > 0)
                PrepareToReplace();
            return;
        }

        var target = isFirst ? download.Path : Installer.PathOfExtra(download.Path, AddExtra(databases.Current.Name));
        DurableFile.Replace(target, DurableFile.Shared, Write, isStillWanted: () =>
            _wanted.Exists(each => each.Target == target)
        );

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

    // Each database is judged by itself, so one that was rolled back stays out even if the rest of its archive is new.
    private List<Candidate> ChooseWanted()
    {
        if (download.IsForced)
            return _candidates.FindAll(each => each.IsChanged);

        var wanted = _candidates.FindAll(each => each.IsChanged && !state.WasRolledBack(each.Md5));
        var shrinking = wanted.Select(each => each.Shrinking).FirstOrDefault(text => text is not null);
        return shrinking is null ? wanted : throw new ShrinkingException(shrinking);
    }

    private void PrepareToReplace()
    {
        state.ForgetRollbacksOf(_wanted.Select(each => each.Md5));

        // If this download was interrupted before, some of the files are already new, and the old ones have been kept.
        var digests = string.Join(' ', _candidates.Select(each => each.Md5));
        if (state.Installing == digests)
            return;

        // An archive's unchanged databases are kept too, so that a rollback goes back by exactly one download.
        foreach (var candidate in _candidates.Where(each => each.ReplacesSoundFile))
            DurableFile.KeepAsPrevious(candidate.Target);
        state.AddedExtras = [.. Extras.Where(extra => !File.Exists(Installer.PathOfExtra(download.Path, extra)))];
        state.Installing = digests;
        state.Save(download);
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
