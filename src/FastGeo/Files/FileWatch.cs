namespace FastGeo.Files;

/// <summary>
/// Notices changes to a set of files by polling, since file-system events miss Kubernetes' symlink swaps and some
/// container volumes. A change counts once the file has stopped changing.
/// </summary>
internal sealed class FileWatch
{
    public static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan SettleTime = TimeSpan.FromMilliseconds(1200),
        RetryTime = TimeSpan.FromMilliseconds(500);

    // Long enough for a script that deletes a file and then makes it again.
    private static readonly TimeSpan RemovalTime = TimeSpan.FromSeconds(5);

    private readonly Func<IEnumerable<string>> _paths;
    private readonly TimeProvider _clock;
    private readonly Dictionary<string, (FileStamp Stamp, long Since)> _seen = [];
    private readonly Dictionary<string, FileStamp> _settled;
    private readonly Dictionary<string, long> _unread = [];

    /// <summary>Takes the files as they are now for known, so make the watch before their first load.</summary>
    public FileWatch(Func<IEnumerable<string>> paths, TimeProvider clock)
    {
        (_paths, _clock) = (paths, clock);
        _settled = paths().Distinct().ToDictionary(path => path, FileStamp.Of);
    }

    /// <summary>Waits while someone may still be writing a file in place. False if they keep on.</summary>
    public static bool WaitUntilSettled(string path)
    {
        for (var waited = TimeSpan.Zero; waited < RemovalTime; waited += PollInterval, Thread.Sleep(PollInterval))
        {
            if (
                FileStamp.Of(path) is var stamp
                && (
                    !stamp.Exists
                    || stamp.WasRenamedOver(default)
                    || (DateTime.UtcNow - File.GetLastWriteTimeUtc(path)).Duration() >= SettleTime
                )
            )
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The files that have changed, come or gone since they were last reported.</summary>
    /// <param name="atOnce">Do not wait for files to settle.</param>
    public List<string> Poll(bool atOnce = false)
    {
        List<string> changed = [];
        foreach (var path in _paths().Union(_settled.Keys).Union(_seen.Keys).Union(_unread.Keys).ToList())
        {
            var stamp = FileStamp.Of(path);
            var known = _settled.GetValueOrDefault(path);
            if (stamp == known)
            {
                _seen.Remove(path);
                if (
                    _unread.TryGetValue(path, out var since)
                    && (atOnce || _clock.GetElapsedTime(since) >= RetryTime)
                    && _unread.Remove(path)
                )
                {
                    changed.Add(path);
                }

                continue;
            }

            if (!_seen.TryGetValue(path, out var seen) || seen.Stamp != stamp)
                _seen[path] = seen = (stamp, _clock.GetTimestamp());
            if (
                !atOnce
                && !stamp.WasRenamedOver(known)
                && _clock.GetElapsedTime(seen.Since) < (stamp.Exists ? SettleTime : RemovalTime)
            )
            {
                continue;
            }

            changed.Add(path);
            _unread.Remove(path);
            if (stamp.Exists)
                _settled[path] = stamp;
            else
                _settled.Remove(path);
        }

        return changed;
    }

    /// <summary>Reports a file again shortly, if a fault in reading it may pass without the file changing, as a lack of descriptors does.</summary>
    public void RetryAfter(Exception? fault, string path)
    {
        if (
            fault is InsufficientMemoryException
            || (
                fault is not (null or FileNotFoundException or DirectoryNotFoundException)
                && FailureException.IsFileFault(fault)
            )
        )
        {
            _unread[path] = _clock.GetTimestamp();
        }
    }

    /// <summary>Whether a file is still as it was reported. If not, what was just read from it may be torn, and it will be reported again.</summary>
    public bool IsAsReported(string path) =>
        FileStamp.Of(path) is var now
        && _settled.GetValueOrDefault(path) is var known
        && (now == known || now.WasRenamedOver(known));
}
