using FastGeo.Files;

namespace FastGeo.Reloading;

/// <summary>
/// Notices changes to a set of files by polling, since file-system events miss Kubernetes' symlink swaps and some
/// container volumes. A change counts once the file has stopped changing.
/// </summary>
internal sealed class FileWatch
{
    public static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan SettleTime = TimeSpan.FromMilliseconds(1200);
    private static readonly TimeSpan RetryTime = TimeSpan.FromMilliseconds(500);

    // Long enough for a script that deletes a file and then makes it again.
    private static readonly TimeSpan RemovalTime = TimeSpan.FromSeconds(5);

    private readonly Func<IEnumerable<string>> _paths;
    private readonly TimeProvider _clock;

    // Each file as it was last reported.
    private readonly Dictionary<string, FileStamp> _settled;

    // The files that differ from that, and since when they have looked as they do.
    private readonly Dictionary<string, (FileStamp Stamp, long Since)> _seen = [];

    // The files that were reported and could not be read, and when.
    private readonly Dictionary<string, long> _unread = [];

    /// <summary>Takes the files as they are now for known, so make the watch before their first load.</summary>
    public FileWatch(Func<IEnumerable<string>> paths, TimeProvider clock)
    {
        _paths = paths;
        _clock = clock;
        _settled = paths().Distinct().ToDictionary(path => path, FileStamp.Of);
    }

    /// <summary>Whether a file has changed since it was last reported, and is not yet due to be.</summary>
    public bool IsUnsettled => _seen.Any(each => each.Value.Stamp != _settled.GetValueOrDefault(each.Key));

    /// <summary>Whether nobody seems to be writing a file in place.</summary>
    public static bool IsAtRest(FileStamp stamp) =>
        !stamp.Exists || stamp.WasRenamedOver(default) || stamp.Age >= SettleTime;

    /// <summary>
    /// Waits while someone may still be writing a file in place. Returns its stamp, or null if they keep on.
    /// </summary>
    public static FileStamp? WaitUntilSettled(string path)
    {
        var stamp = FileStamp.Of(path);

        // A file from a machine whose clock is ahead has no age to go by, so the quiet is also timed here.
        var quiet = TimeSpan.Zero;
        for (var waited = TimeSpan.Zero; waited < RemovalTime; waited += PollInterval)
        {
            if (IsAtRest(stamp) || quiet >= SettleTime)
                return stamp;

            Thread.Sleep(PollInterval);
            var next = FileStamp.Of(path);
            quiet = next == stamp ? quiet + PollInterval : TimeSpan.Zero;
            stamp = next;
        }

        return null;
    }

    /// <summary>The files that have changed, come or gone since they were last reported.</summary>
    /// <param name="immediately">Do not wait for files to settle.</param>
    public List<string> Poll(bool immediately = false)
    {
        List<string> changed = [];
        foreach (var path in _paths().Union(_settled.Keys).Union(_seen.Keys).Union(_unread.Keys).ToList())
        {
            var stamp = FileStamp.Of(path);
            var known = _settled.GetValueOrDefault(path);
            NoteSeen(path, stamp, known);
            var isDue = stamp == known ? IsRetryDue(path, immediately) : immediately || HasSettled(path, stamp, known);
            if (!isDue)
                continue;

            changed.Add(path);
            _unread.Remove(path);
            if (stamp.Exists)
                _settled[path] = stamp;
            else
                _settled.Remove(path);
        }

        return changed;
    }

    /// <summary>
    /// Loads files that <see cref="Poll"/> reported. Returns null if that fails, or if a file changed during the read.
    /// The caller then keeps its last good version.
    /// </summary>
    /// <param name="load">Reads the files.</param>
    /// <param name="report">Gets the error, as <see cref="HandleFailure"/> describes.</param>
    /// <param name="paths">The files that are read.</param>
    public T? TryLoad<T>(Func<T> load, Action<Exception> report, params string[] paths)
        where T : class
    {
        try
        {
            var loaded = load();
            return paths.All(IsUnchanged) ? loaded : null;
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            HandleFailure(error, report, paths);
            return null;
        }
    }

    /// <summary>
    /// Schedules a retry if the error may be temporary, such as a lack of descriptors. Then reports the error, unless a
    /// file has changed again: a file that is being written may only look bad, and its next version will be loaded.
    /// </summary>
    public void HandleFailure(Exception error, Action<Exception> report, params string[] paths)
    {
        if (MayBeTemporary(error is FailureException ? error.InnerException : error))
            _unread[paths[0]] = _clock.GetTimestamp();
        if (paths.All(IsUnchanged))
            report(error);
    }

    private static bool MayBeTemporary(Exception? error) =>
        error is not (null or FileNotFoundException or DirectoryNotFoundException)
        && (error is InsufficientMemoryException || FailureException.IsFileError(error));

    // A rename cannot tear a read, so it does not count as a change here. Poll still reports it.
    private bool IsUnchanged(string path)
    {
        var stamp = FileStamp.Of(path);
        var known = _settled.GetValueOrDefault(path);
        return stamp == known || stamp.WasRenamedOver(known);
    }

    private void NoteSeen(string path, FileStamp stamp, FileStamp known)
    {
        if (stamp == known)
            _seen.Remove(path);
        else if (!_seen.TryGetValue(path, out var seen) || seen.Stamp != stamp)
            _seen[path] = (stamp, _clock.GetTimestamp());
    }

    private bool HasSettled(string path, FileStamp stamp, FileStamp known)
    {
        var quietTime = stamp.Exists ? SettleTime : RemovalTime;
        return stamp.WasRenamedOver(known) || _clock.GetElapsedTime(_seen[path].Since) >= quietTime;
    }

    private bool IsRetryDue(string path, bool immediately) =>
        _unread.TryGetValue(path, out var since) && (immediately || _clock.GetElapsedTime(since) >= RetryTime);
}
