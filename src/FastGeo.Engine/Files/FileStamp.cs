namespace FastGeo.Files;

/// <summary>
/// What tells one state of a file from the next, seen through any symlinks. The default stands for no file.
/// Its times are in nanoseconds since 1970.
/// </summary>
internal readonly record struct FileStamp(long Identity, long Size, long Written, long Changed)
{
    public bool Exists => this != default;

    /// <summary>The time since the last write, by this machine's clock.</summary>
    public TimeSpan Age => DateTime.UtcNow - DateTime.UnixEpoch.AddTicks(Written / TimeSpan.NanosecondsPerTick);

    public static FileStamp Of(string path)
    {
        if (Libc.StatusOf(path) is { } status)
            return Of(status);

        try
        {
            var target = File.ResolveLinkTarget(path, returnFinalTarget: true) ?? new FileInfo(path);
            if (target is not FileInfo { Exists: true } file)
                return default;
            var written = (file.LastWriteTimeUtc - DateTime.UnixEpoch).Ticks * TimeSpan.NanosecondsPerTick;
            return new(Identity: 0, file.Length, written, Changed: written);
        }
        catch (Exception error) when (FailureException.IsFileError(error))
        {
            return default;
        }
    }

    /// <summary>
    /// Whether this file took the place of another by a rename, and so is whole. A write sets both times alike,
    /// and a rename then moves only the time of the last change.
    /// </summary>
    public bool WasRenamedOver(FileStamp earlier) => Identity != earlier.Identity && Changed > Written && Size > 0;

    private static FileStamp Of(Libc.Status status) =>
        new(
            status.Inode,
            status.Size,
            (status.WrittenSeconds * 1_000_000_000) + status.WrittenNanoseconds,
            (status.ChangedSeconds * 1_000_000_000) + status.ChangedNanoseconds
        );
}
