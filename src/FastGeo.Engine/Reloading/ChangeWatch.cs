using FastGeo.Files;

namespace FastGeo.Reloading;

/// <summary>Debounces file changes, so that changes made in quick succession are reported as one group.</summary>
internal sealed class ChangeWatch(FileWatch files, TimeProvider clock)
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(300);

    // The longest that a file which keeps changing can delay the other files. It is longer than FileWatch's wait for a
    // deleted file to come back.
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(6);

    private readonly HashSet<string> _changed = [];
    private readonly HashSet<string> _retried = [];
    private readonly Dictionary<string, FileStamp> _lastStamps = [];
    private long? _waitingSince;
    private long _lastChange;

    /// <summary>The files that have changed since <see cref="Clear"/>.</summary>
    public IReadOnlySet<string> Changed => _changed;

    /// <summary>The files that have not changed, but could not be read before and are due for another try.</summary>
    public IEnumerable<string> Retried => _retried.Except(_changed);

    public bool IsEmpty => _changed.Count == 0 && _retried.Count == 0;

    /// <summary>Whether the files have stopped changing.</summary>
    public bool HasPaused => !files.IsUnsettled && (_changed.Count == 0 || clock.GetElapsedTime(_lastChange) >= Pause);

    /// <summary>Whether the files have gone on changing for too long to wait for a pause.</summary>
    public bool IsOverdue => _waitingSince is { } since && clock.GetElapsedTime(since) >= LongestWait;

    /// <summary>Polls the files, and returns whether any has changed since the last poll.</summary>
    /// <param name="immediately">Do not wait for files to settle.</param>
    /// <param name="hasPendingChange">
    /// Whether the caller has a loaded change that is waiting for the files to stop changing. That wait counts toward
    /// <see cref="IsOverdue"/>.
    /// </param>
    public bool Poll(bool immediately, bool hasPendingChange)
    {
        var hasChanged = false;
        foreach (var path in files.Poll(immediately))
            hasChanged |= Note(path);

        if (hasChanged)
            _lastChange = clock.GetTimestamp();
        _waitingSince = IsEmpty && !hasPendingChange ? null : _waitingSince ?? clock.GetTimestamp();
        return hasChanged;
    }

    public void Clear()
    {
        _changed.Clear();
        _retried.Clear();
        _waitingSince = null;
    }

    // Records a reported file as changed or as due for a retry. Returns true if it has changed.
    private bool Note(string path)
    {
        var stamp = FileStamp.Of(path);
        var isRetry = _lastStamps.TryGetValue(path, out var last) && last == stamp;
        (isRetry ? _retried : _changed).Add(path);
        _lastStamps[path] = stamp;
        return !isRetry;
    }
}
