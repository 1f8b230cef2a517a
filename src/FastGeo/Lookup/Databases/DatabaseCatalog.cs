using FastGeo.Files;
using FastGeo.Mmdb;
using FastGeo.Scheduling;
using FastGeo.Telemetry;
using FastGeo.Text;

namespace FastGeo.Lookup.Databases;

/// <summary>
/// Keeps the set of databases in step with their files. A bad first load stops the start; a bad reload keeps the last
/// good file.
/// </summary>
internal sealed class DatabaseCatalog
{
    // Files up to this size are verified in less time than the server takes to start.
    private const long QuicklyVerified = 4 << 20;
    private const long CollectionRetryMilliseconds = 2000;

    private readonly DatabaseFiles _files;
    private readonly MmdbMode _mode;
    private readonly long _cacheBudget;
    private readonly FileWatch _watch;
    private readonly Dictionary<string, MmdbReader> _readers;
    private readonly HashSet<(string Path, FileStamp Stamp)> _reportedFaults = [];
    private readonly List<WeakReference> _retired = [];
    private volatile DatabaseSet _current = new([]);
    private List<string> _gone = [];
    private long _lastCollection;

    /// <exception cref="FailureException">A file cannot be opened.</exception>
    public DatabaseCatalog(DatabaseFiles files, MmdbMode mode, long cacheBudget, TimeProvider clock)
    {
        _files = files;
        _mode = mode;
        _cacheBudget = cacheBudget;
        _watch = new(files.List, clock);
        _readers = files.List().ToDictionary(path => path, path => DatabaseFiles.Open(path, mode));
        Publish();
    }

    public DatabaseSet Current => _current;

    public bool UsesBuiltIn => _readers.Count == 0;

    public long Reloads { get; private set; }

    public long FailedReloads { get; private set; }

    /// <summary>Verifies those files of the first load for which that takes no time to speak of.</summary>
    /// <exception cref="FailureException">A file is damaged.</exception>
    public void VerifySmallFiles()
    {
        foreach (var (path, reader) in _readers.Where(file => file.Value.Length <= QuicklyVerified))
            Verify(path, reader);
    }

    /// <summary>
    /// Verifies the rest of the first load. Lookups are safe on an unverified file, so they need not wait.
    /// </summary>
    /// <exception cref="FailureException">A file is damaged.</exception>
    public void VerifyLargeFiles()
    {
        foreach (var (path, reader) in _readers.Where(file => file.Value.Length > QuicklyVerified))
        {
            LowPriority.Run(() => Verify(path, reader));
            ReturnMemory();
        }
    }

    /// <summary>Loads the files that changed, and swaps them in together. Only one thread calls it.</summary>
    public void Refresh(bool atOnce, Log log)
    {
        var changed = _watch.Poll(atOnce);
        var gone = changed.FindAll(path => !File.Exists(path) && !_files.IsNamed(path));
        _gone = [.. _gone.Except(changed).Union(gone).Where(_readers.ContainsKey)];

        var loadedAny = false;
        foreach (var path in changed.Except(gone))
            loadedAny |= TryLoad(path, log);
        var droppedAny = DropGone(log);
        if (loadedAny || droppedAny)
            Publish();

        // Lookups make no garbage, so only a forced collection frees a retired database. If a request was still reading
        // it, another collection is forced later.
        var isRetryDue = _retired.Count > 0 && Environment.TickCount64 - _lastCollection > CollectionRetryMilliseconds;
        if (changed.Count > 0 || isRetryDue)
            ReturnMemory();
    }

    private static void Verify(string path, MmdbReader reader)
    {
        try
        {
            reader.Verify();
        }
        catch (Exception fault) when (DatabaseFiles.IsFaultOfFile(fault))
        {
            throw DatabaseFiles.Failure(path, fault);
        }
    }

    private void ReturnMemory()
    {
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        GC.WaitForPendingFinalizers();
        _retired.RemoveAll(database => !database.IsAlive);
        _lastCollection = Environment.TickCount64;
    }

    // Files that have left their folder keep serving for as long as there is no other.
    private bool DropGone(Log log)
    {
        if (_gone.Count == 0 || _gone.Count == _readers.Count)
            return false;
        foreach (var path in _gone)
        {
            _readers.Remove(path);
            log.Info("database_removed", $"{path} is gone, and is no longer served.");
        }

        return true;
    }

    private bool TryLoad(string path, Log log)
    {
        try
        {
            var reader = LowPriority.Run(() => DatabaseFiles.Open(path, _mode));
            if (!_watch.IsAsReported(path))
                return false;
            LowPriority.Run(() => Verify(path, reader));

            _readers[path] = reader;
            _reportedFaults.RemoveWhere(reported => reported.Path == path);
            Reloads++;
            var built = Notation.Of(reader.Metadata.BuildTime);
            log.Info("database_loaded", $"Loaded {path}: {reader.Metadata.DatabaseType}, built {built}.");
            return true;
        }
        catch (FailureException fault)
        {
            _watch.RetryAfter(fault.InnerException, path);
            if (_watch.IsAsReported(path))
                ReportOnce(fault, path, log);
            return false;
        }
    }

    private void ReportOnce(FailureException fault, string path, Log log)
    {
        var isNew = _reportedFaults.Add((path, FileStamp.Of(path)));
        if (!isNew)
            return;
        FailedReloads++;
        log.Error("database_reload_failed", $"{fault.Message} The databases loaded before keep serving.");
    }

    // A retired reader is not disposed, as requests may still be in it. The collector unmaps it after the last one.
    private void Publish()
    {
        List<(string Name, MmdbReader Reader)> files = UsesBuiltIn
            ? [(DatabaseFiles.BuiltInName, DatabaseFiles.OpenBuiltIn())]
            : [.. _files.InOrder(_readers.Keys).Select(path => (DatabaseFiles.NameOf(path), _readers[path]))];
        var share = _cacheBudget / files.Count;

        var next = new Database[files.Count];
        foreach (var (index, (name, reader)) in files.Index())
        {
            var namesakes = files.Take(index).Count(earlier => earlier.Name == name);
            var uniqueName = namesakes == 0 ? name : $"{name}-{namesakes + 1}";
            next[index] = KeptOrNew(uniqueName, reader, share);
        }

        _retired.AddRange(_current.All.Except(next).Select(database => new WeakReference(database)));
        _current = new(next);
    }

    // A database that has not changed keeps its warm cache.
    private Database KeptOrNew(string name, MmdbReader reader, long cacheBudget)
    {
        var kept = _current.All.FirstOrDefault(each => each.Reader == reader);
        var isUnchanged = kept is not null && kept.Name == name && kept.CacheBudget == cacheBudget;
        return isUnchanged ? kept! : new(name, reader, cacheBudget);
    }
}
