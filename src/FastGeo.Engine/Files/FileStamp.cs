namespace FastGeo.Files;

/// <summary>
/// The metadata that identifies one version of a file, following symlinks: its inode, size, modification time (mtime)
/// and status change time (ctime). Times are in nanoseconds since 1970. The default value means no file.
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
    /// Checks whether this file replaced the earlier one by a rename, and so is complete. A write sets mtime and ctime
    /// to the same value, while a rename then advances only ctime.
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
