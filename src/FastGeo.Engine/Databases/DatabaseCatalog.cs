using FastGeo.Diagnostics;
using FastGeo.Mmdb;
using FastGeo.Overrides;

namespace FastGeo.Databases;

/// <summary>The database files that are loaded, and the set that they make. One thread changes it at a time.</summary>
internal sealed class DatabaseCatalog
{
    // Files up to this size are verified in less time than the server takes to start.
    private const long QuicklyVerified = 4 << 20;

    private readonly DatabaseFiles _files;
    private readonly MmdbMode _mode;
    private readonly long _cacheBudget;
    private readonly Log _log;
    private Dictionary<string, DatabaseFile> _loaded = [];
    private MmdbReader? _builtIn;

    // Files that have left their folder, and serve on because there is no other.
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
            LoadFirst(path, () => opened.Add(Open(path)));
        Replace(opened, gone: []);
    }

    public DatabaseSet Current { get; private set; } = new([]);

    public bool UsesBuiltIn => _builtIn is not null;

    /// <summary>How many rows of the overrides in force were skipped.</summary>
    public int BadRows { get; private set; }

    /// <summary>The files of the first load that were damaged, and are left for their downloads to replace.</summary>
    public List<string> DamagedDownloads { get; } = [];

    /// <summary>Verifies those files of the first load for which that takes no time to speak of.</summary>
    /// <exception cref="FailureException">A file is damaged.</exception>
    public void VerifySmallFiles()
    {
        foreach (var file in _loaded.Values.Where(file => file.Length <= QuicklyVerified).ToList())
            LoadFirst(file.Path, () => Verify(file));
    }

    /// <summary>
    /// Verifies the rest of the first load. Lookups are safe on an unverified file, so they need not wait.
    /// </summary>
    /// <exception cref="FailureException">A file is damaged.</exception>
    public void VerifyLargeFiles()
    {
        foreach (var file in _loaded.Values.Where(file => file.Length > QuicklyVerified).ToList())
            LoadFirst(file.Path, () => Verify(file));
    }

    /// <exception cref="FailureException">The file cannot be used.</exception>
    public DatabaseFile Open(string path) => _files.Open(path, _mode);

    /// <exception cref="FailureException">The file is damaged.</exception>
    public void Verify(DatabaseFile file)
    {
        if (file.Verify() is { } badText)
            _log.Warn("database_text_invalid", badText);
    }

    /// <summary>Makes the next set. If that fails, nothing has changed.</summary>
    /// <param name="opened">Files that are new, or take the place of their earlier versions.</param>
    /// <param name="gone">Files that have left their folder. They serve for as long as there is no other.</param>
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

    // A fault in the first load stops the start, unless a download can put the file right.
    private void LoadFirst(string path, Action step)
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

    // A retired reader is not disposed, as requests may still be in it. The collector unmaps it after the last one.
    private void Serve(Dictionary<string, DatabaseFile> loaded)
    {
        var builtIn = CountDatabaseFiles(loaded) == 0 ? _builtIn ?? DatabaseFiles.OpenBuiltIn() : null;
        var readers = _files.InOrder(loaded, builtIn);
        var share = _cacheBudget / readers.Count(each => !each.IsOverride);
        Current = new([.. readers.Select(each => KeptOrNew(each, each.IsOverride ? ShareOfOverride(each) : share))]);

        _loaded = loaded;
        _builtIn = builtIn;
        BadRows = loaded.Values.Sum(file => file.BadRows?.Count ?? 0);
    }

    // An override is mostly small, and takes nothing from the databases' shares.
    private long ShareOfOverride(NamedReader database) =>
        Math.Min(_cacheBudget / 4, (16 * database.Reader.Length) + (1 << 20));

    // A database that has not changed keeps its warm cache.
    private Database KeptOrNew(NamedReader database, long cacheBudget)
    {
        var kept = Current.All.FirstOrDefault(each => each.Reader == database.Reader);
        var isUnchanged = kept is not null && kept.Name == database.Name && kept.CacheBudget == cacheBudget;
        return isUnchanged
            ? kept!
            : new(database.Name, database.Reader, cacheBudget) { IsOverride = database.IsOverride };
    }
}
