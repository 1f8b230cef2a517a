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

    // The stamp of each file when Poll last reported it.
    private readonly Dictionary<string, FileStamp> _settled;

    // The files whose stamp differs from _settled, each with its latest stamp and the time that was first seen.
    private readonly Dictionary<string, (FileStamp Stamp, long Since)> _unsettled = [];

    // The files whose load failed with an error that may be transient, each with the time of the failure.
    private readonly Dictionary<string, long> _awaitingRetry = [];

    /// <summary>
    /// Records the files' current state as the baseline. Create the watch before first loading the files, so that no
    /// change is missed.
    /// </summary>
    public FileWatch(Func<IEnumerable<string>> paths, TimeProvider clock)
    {
        _paths = paths;
        _clock = clock;
        _settled = paths().Distinct().ToDictionary(path => path, FileStamp.Of);
    }

    /// <summary>Whether any file has changed but has not been reported yet, because it has not settled.</summary>
    public bool IsUnsettled => _unsettled.Any(each => each.Value.Stamp != _settled.GetValueOrDefault(each.Key));

    /// <summary>
    /// Checks whether a file seems safe to read: it is absent, was renamed into place, or has not been written
    /// recently.
    /// </summary>
    public static bool IsAtRest(FileStamp stamp) =>
        !stamp.Exists || stamp.WasRenamedOver(default) || stamp.Age >= SettleTime;

    /// <summary>
    /// Waits while a file may still be being written in place. Returns its stamp, or null if it is still changing after
    /// five seconds.
    /// </summary>
    public static FileStamp? WaitUntilSettled(string path)
    {
        var stamp = FileStamp.Of(path);

        // A file's age is unreliable if it was written by a machine whose clock is ahead, so also measure here how long
        // its stamp has stayed the same.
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

    /// <summary>
    /// Returns the files that were changed, created or deleted since they were last reported, and those that are due
    /// for a retry.
    /// </summary>
    /// <param name="immediately">Do not wait for files to settle.</param>
    public List<string> Poll(bool immediately = false)
    {
        List<string> changed = [];
        foreach (var path in _paths().Union(_settled.Keys).Union(_unsettled.Keys).Union(_awaitingRetry.Keys).ToList())
        {
            var stamp = FileStamp.Of(path);
            var known = _settled.GetValueOrDefault(path);
            NoteSeen(path, stamp, known);
            var isDue = stamp == known ? IsRetryDue(path, immediately) : immediately || HasSettled(path, stamp, known);
            if (!isDue)
                continue;

            changed.Add(path);
            _awaitingRetry.Remove(path);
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
    /// <param name="report">Receives the error, as <see cref="HandleFailure"/> describes.</param>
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
    /// Schedules a retry if the error may be transient, such as running out of file descriptors. Then reports the
    /// error, unless a file has changed again: a half-written file can look invalid, and its next version will be
    /// loaded.
    /// </summary>
    public void HandleFailure(Exception error, Action<Exception> report, params string[] paths)
    {
        if (MayBeTemporary(error is FailureException ? error.InnerException : error))
            _awaitingRetry[paths[0]] = _clock.GetTimestamp();
        if (paths.All(IsUnchanged))
            report(error);
    }

    private static bool MayBeTemporary(Exception? error) =>
        error is not (null or FileNotFoundException or DirectoryNotFoundException)
        && (error is InsufficientMemoryException || FailureException.IsFileError(error));

    // A rename cannot corrupt a read in progress, so it does not count as a change here. Poll still reports it.
    private bool IsUnchanged(string path)
    {
        var stamp = FileStamp.Of(path);
        var known = _settled.GetValueOrDefault(path);
        return stamp == known || stamp.WasRenamedOver(known);
    }

    private void NoteSeen(string path, FileStamp stamp, FileStamp known)
    {
        if (stamp == known)
            _unsettled.Remove(path);
        else if (!_unsettled.TryGetValue(path, out var seen) || seen.Stamp != stamp)
            _unsettled[path] = (stamp, _clock.GetTimestamp());
    }

    private bool HasSettled(string path, FileStamp stamp, FileStamp known)
    {
        var quietTime = stamp.Exists ? SettleTime : RemovalTime;
        return stamp.WasRenamedOver(known) || _clock.GetElapsedTime(_unsettled[path].Since) >= quietTime;
    }

    private bool IsRetryDue(string path, bool immediately) =>
        _awaitingRetry.TryGetValue(path, out var since) && (immediately || _clock.GetElapsedTime(since) >= RetryTime);
}
