using FastGeo.Background;
using FastGeo.Common;
using FastGeo.Downloads;
using FastGeo.Reloading;

namespace FastGeo;

// How an engine starts and stops. The start has two steps, so that the server can already answer during the second:
// the constructor loads the files, and StartAsync verifies the large ones, downloads, and begins to watch.
public sealed partial class GeoEngine
{
    private static readonly TimeSpan UpdateCheckInterval = TimeSpan.FromSeconds(1);

    private readonly EngineSettings _settings;
    private readonly BackgroundJobs _jobs;
    private readonly TaskCompletionSource<bool> _verified = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile bool _isAwaitingDownload;
    private Task _starting = Task.CompletedTask;

    // Null once the engine is disposed, so that the databases can be collected.
    private Reloader? _reloader;

    /// <summary>Loads the files. It starts no thread, so a command that never calls StartAsync need not dispose it.</summary>
    /// <exception cref="FailureException">A file cannot be used.</exception>
    internal GeoEngine(EngineSettings settings)
    {
        _settings = settings;
        _jobs = new(settings.Log);
        _reloader = new(settings);
    }

    /// <summary>The databases and policies in force. A request reads this once.</summary>
    internal Snapshot Current => Reloader.Current;

    internal Reloader Reloader => _reloader ?? throw new ObjectDisposedException(nameof(GeoEngine));

    /// <summary>Completes when the files of the first load have been verified, with false if one is damaged.</summary>
    internal Task<bool> Verified => _verified.Task;

    /// <summary>Whether a download has no file yet, and its first attempt is still running.</summary>
    internal bool IsAwaitingDownload => _isAwaitingDownload;

    /// <summary>
    /// Stops reloading, cancels any download, and waits until the engine's threads have ended. Records that were looked
    /// up earlier stay valid.
    /// </summary>
    public async ValueTask DisposeAsync()
    {
        await _jobs.DisposeAsync().ConfigureAwait(false);
        await _starting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        CloseDatabases();
    }

    /// <summary>Verifies the large files, makes any first download, and then keeps everything up to date.</summary>
    /// <param name="afterPoll">Runs after each check for changed files, and never during a reload.</param>
    /// <exception cref="FailureException">A database is damaged.</exception>
    internal Task StartAsync(Action? afterPoll = null)
    {
        _starting = BackgroundJobs.RunOnNewThread(() => Start(afterPoll));
        return _starting;
    }

    /// <summary>Reloads changed files now, without waiting for them to settle.</summary>
    internal void CheckFilesNow() => _jobs.RunNow();

    private static async Task<GeoEngine> LoadAndStartAsync(GeoOptions options, CancellationToken cancellation)
    {
        var engine = await BackgroundJobs.RunOnNewThread(() => Pacer.Run(Load, cancellation)).ConfigureAwait(false);
        try
        {
            await engine.StartAsync().WaitAsync(cancellation).ConfigureAwait(false);
        }
        catch
        {
            await engine.DisposeAsync().ConfigureAwait(false);
            throw;
        }

        var names = string.Join(", ", engine.Current.Databases.All.Select(database => database.Name));
        engine._settings.Log.Info("database_loaded", $"Using {names}.");
        return engine;

        // The program may change its working directory later.
        GeoEngine Load() =>
            new(
                EngineSettings.Of(options) with
                {
                    PolicyFile = options.PolicyFile is { } path ? Path.GetFullPath(path) : null,
                }
            );
    }

    private void CloseDatabases()
    {
        var reloader = Interlocked.Exchange(ref _reloader, null);
        foreach (var database in reloader?.Current.Databases.All ?? [])
            database.Reader.Dispose();
    }

    private void Start(Action? afterPoll)
    {
        var reloader = Reloader;
        var updater = _settings.Updater!;
        var files = _settings.Databases;
        updater.WarnOfFoldersNotServed(files.Includes);
        VerifyFirstLoad(updater, afterPoll);

        _jobs.Every(FileWatch.PollInterval, "database", immediately =>
        {
            reloader.Refresh(immediately);
            afterPoll?.Invoke();
        });
        if (_isAwaitingDownload)
            _jobs.Run("update", DownloadFirst);
        _isAwaitingDownload = false;

        if (_settings.PolicyFile is not null)
        {
            var warnings = new RuleWarnings(reloader, _settings.Log);
            _jobs.Every(FileWatch.PollInterval, "policy_fields", _ => warnings.RunIfChanged());
        }

        _jobs.Run("update", () => updater.WarnOfFilesLeftBehind(files.Folders, files.WouldLoad));
        if (updater.Downloads.Count > 0)
            _jobs.Every(UpdateCheckInterval, "update", _ => UpdateDue(damaged: []));

        void DownloadFirst()
        {
            UpdateDue(reloader.Catalog.DamagedDownloads);
            reloader.Refresh(immediately: true);
        }

        void UpdateDue(IReadOnlyList<string> damaged) =>
            updater.UpdateDue(_settings.UpdateInterval, damaged, _jobs.Stopping);
    }

    private void VerifyFirstLoad(Updater updater, Action? afterwards)
    {
        var isValid = false;
        try
        {
            Pacer.Run(Reloader.VerifyLargeFiles, _jobs.Stopping);
            afterwards?.Invoke();
            var served = updater.Paths.Where(_settings.Databases.WouldLoad);
            _isAwaitingDownload = Reloader.Catalog.DamagedDownloads.Count > 0 || !served.All(File.Exists);
            isValid = true;
        }
        finally
        {
            _verified.SetResult(isValid);
        }
    }
}
