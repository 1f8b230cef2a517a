using FastGeo.Diagnostics;
using FastGeo.Mmdb;
using FastGeo.Overrides;

namespace FastGeo.Databases;

/// <summary>
/// Tracks the loaded database files and builds a <see cref="DatabaseSet"/> from them. Only one thread may change the
/// catalog at a time.
/// </summary>
internal sealed class DatabaseCatalog
{
    // Files up to this size are verified in less time than the server takes to start.
    private const long MaxSmallFileBytes = 4 << 20;

    private readonly DatabaseFiles _files;
    private readonly MmdbMode _mode;
    private readonly long _cacheBudget;
    private readonly Log _log;
    private Dictionary<string, DatabaseFile> _loaded = [];
    private MmdbReader? _builtIn;

    // Files that were removed from their folder, but are still served because no other database file is left.
    private List<string> _gone = [];

    /// <exception cref="FailureException">A file cannot be opened.</exception>
    public DatabaseCatalog(DatabaseFiles files, MmdbMode mode, long cacheBudget, Log log)
    {
        _files = files;
        _mode = mode;
        _cacheBudget = cacheBudget;
        _log = log;

        List<DatabaseFile> opened = [];
        foreach (var path in files.List())
            RunInitialLoadStep(path, () => opened.Add(Open(path)));
        Replace(opened, gone: []);
    }

    public DatabaseSet Current { get; private set; } = new([]);

    public bool UsesBuiltIn => _builtIn is not null;

    /// <summary>The number of rows that were skipped in the current overrides.</summary>
    public int BadRows { get; private set; }

    /// <summary>Downloaded files that were found damaged in the initial load, and need downloading again.</summary>
    public List<string> DamagedDownloads { get; } = [];

    /// <summary>Verifies the files of the initial load that are small enough not to delay startup.</summary>
    /// <exception cref="FailureException">A file is damaged.</exception>
    public void VerifySmallFiles()
    {
        foreach (var file in _loaded.Values.Where(file => file.Length <= MaxSmallFileBytes).ToList())
            RunInitialLoadStep(file.Path, () => Verify(file));
    }

    /// <summary>
    /// Verifies the remaining files of the initial load. Lookups are safe on an unverified file, so they need not wait
    /// for this to finish.
    /// </summary>
    /// <exception cref="FailureException">A file is damaged.</exception>
    public void VerifyLargeFiles()
    {
        foreach (var file in _loaded.Values.Where(file => file.Length > MaxSmallFileBytes).ToList())
            RunInitialLoadStep(file.Path, () => Verify(file));
    }

    /// <exception cref="FailureException">The file cannot be used.</exception>
    public DatabaseFile Open(string path) => _files.Open(path, _mode);

    /// <exception cref="FailureException">The file is damaged.</exception>
    public void Verify(DatabaseFile file)
    {
        if (file.Verify() is { } badText)
            _log.Warn("database_text_invalid", badText);
    }

    /// <summary>Builds a new database set and makes it current. If this fails, nothing changes.</summary>
    /// <param name="opened">New files, and new versions of files that are already loaded.</param>
    /// <param name="gone">
    /// Files that were removed from their folder. They are still served as long as no other database file is left.
    /// </param>
    public void Replace(IReadOnlyList<DatabaseFile> opened, IEnumerable<string> gone)
    {
        var next = new Dictionary<string, DatabaseFile>(_loaded);
        foreach (var file in opened)
            next[file.Path] = file;

        var absent = _gone.Union(gone).Except(opened.Select(file => file.Path)).Where(next.ContainsKey).ToList();
        var dropped = absent.Count < CountDatabaseFiles(next) ? absent : [];
        Serve(next.ExceptBy(dropped, each => each.Key).ToDictionary());
        _gone = [.. absent.Except(dropped)];

        foreach (var path in dropped)
            _log.Info("database_removed", $"{path} is gone, and is no longer served.");
        foreach (var badRows in opened.Select(file => file.BadRows).OfType<BadRows>())
            badRows.Report(_log, skippedEvent: "override_row_skipped", warningEvent: "override_row_doubtful");
    }

    // Runs one step of the initial load. An error aborts startup, unless the file can be downloaded again.
    private void RunInitialLoadStep(string path, Action step)
    {
        try
        {
            step();
        }
        catch (FailureException error) when (_files.Downloaded.Contains(path))
        {
            _log.Warn("database_damaged", $"{error.Message} It is not served, and will be downloaded again.");
            DamagedDownloads.Add(path);
            if (_loaded.ContainsKey(path))
                Serve(_loaded.Where(each => each.Key != path).ToDictionary());
        }
    }

    private int CountDatabaseFiles(Dictionary<string, DatabaseFile> loaded) =>
        loaded.Keys.Except(_files.Overrides).Count();

    // A replaced reader is not disposed, because requests may still be using it. The garbage collector unmaps its file
    // after the last of them has finished.
    private void Serve(Dictionary<string, DatabaseFile> loaded)
    {
        var builtIn = CountDatabaseFiles(loaded) == 0 ? _builtIn ?? DatabaseFiles.OpenBuiltIn() : null;
        var readers = _files.InOrder(loaded, builtIn);
        var share = _cacheBudget / readers.Count(each => !each.IsOverride);
        Current = new([.. readers.Select(each => ReuseOrCreate(each, each.IsOverride ? OverrideBudget(each) : share))]);

        _loaded = loaded;
        _builtIn = builtIn;
        BadRows = loaded.Values.Sum(file => file.BadRows?.Count ?? 0);
    }

    // Overrides are usually small, so their cache budget is extra and does not reduce the other databases' shares.
    private long OverrideBudget(NamedReader database) =>
        Math.Min(_cacheBudget / 4, (16 * database.Reader.Length) + (1 << 20));

    // A database that has not changed keeps its warm cache.
    private Database ReuseOrCreate(NamedReader database, long cacheBudget)
    {
        var kept = Current.All.FirstOrDefault(each => each.Reader == database.Reader);
        var isUnchanged = kept is not null && kept.Name == database.Name && kept.CacheBudget == cacheBudget;
        return isUnchanged
            ? kept!
            : new(database.Name, database.Reader, cacheBudget) { IsOverride = database.IsOverride };
    }
}
