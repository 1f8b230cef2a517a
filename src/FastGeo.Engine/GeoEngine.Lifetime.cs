using FastGeo.Background;
using FastGeo.Common;
using FastGeo.Downloads;
using FastGeo.Lists;
using FastGeo.Reloading;

namespace FastGeo;

// How an engine starts and stops. Startup has two steps, so that the server can answer requests during the second. The
// constructor loads the files. StartAsync then verifies the large databases, starts watching the files for changes, and
// downloads any database or list that is missing or damaged.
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

    /// <summary>
    /// Loads the files. This starts no thread, so a command that never calls <see cref="StartAsync"/> need not dispose
    /// the engine.
    /// </summary>
    /// <exception cref="FailureException">A file cannot be used.</exception>
    internal GeoEngine(EngineSettings settings)
    {
        _settings = settings;
        _jobs = new(settings.Log);
        _reloader = new(settings);
    }

    /// <summary>
    /// The active databases, lists and policies. Read this once per request, as a reload may replace it.
    /// </summary>
    internal Snapshot Current => Reloader.Current;

    /// <summary>How often downloads are checked, unless a list has its own interval.</summary>
    internal TimeSpan UpdateInterval => _settings.UpdateInterval;

    /// <summary>For each download, how often it has failed or been refused since the start.</summary>
    internal IEnumerable<(string Source, long Count)> DownloadFailures =>
        _settings.Updater!.Failures.Concat(_settings.ListUpdater!.Failures);

    internal Reloader Reloader => _reloader ?? throw new ObjectDisposedException(nameof(GeoEngine));

    /// <summary>
    /// Completes when the files loaded at startup have been verified. The result is false if verification failed or was
    /// cancelled. A damaged file that a download can replace does not count as a failure.
    /// </summary>
    internal Task<bool> Verified => _verified.Task;

    /// <summary>Whether startup is still waiting for the first attempt to download a missing or damaged file.</summary>
    internal bool IsAwaitingDownload => _isAwaitingDownload;

    /// <summary>The databases that should be served from a download, and that are not there yet.</summary>
    internal IEnumerable<string> MissingDatabases =>
        _settings.Updater!.Paths.Where(_settings.Databases.WouldLoad).Where(path => !File.Exists(path));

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

    /// <summary>
    /// Verifies the large databases, downloads any that are missing or damaged, and starts the background jobs that
    /// reload and update files.
    /// </summary>
    /// <param name="afterPoll">
    /// Runs once after verification, and then on the polling thread after each check for changed files.
    /// </param>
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

        // Make the policy file's path absolute, because the program may change its working directory later.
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
        updater.WarnOfFoldersNotServed(files.HasFolder);
        VerifyFirstLoad(afterPoll);

        _jobs.Every(FileWatch.PollInterval, "database", immediately =>
        {
            reloader.Refresh(immediately);
            afterPoll?.Invoke();
        });
        StartUpdating(_settings.ListUpdater!, "list_update", damaged: reloader.Current.Lists.MissingDownloads);
        StartUpdating(updater, "update", damaged: reloader.Catalog.DamagedDownloads);
        _isAwaitingDownload = false;

        ListMessages.WarnOfMissing(reloader.Current.Lists, _settings.Log);
        _jobs.Run("update", () => updater.WarnOfOrphanedFiles(files.Folders, files.WouldLoad));
        var shrinkWarnings = new ShrinkWarnings(reloader, _settings.Log);
        _jobs.Every(FileWatch.PollInterval, "coverage", _ => shrinkWarnings.RunIfChanged());
        if (_settings.PolicyFile is not null)
        {
            var ruleWarnings = new RuleWarnings(reloader, _settings.Log);
            _jobs.Every(FileWatch.PollInterval, "policy_fields", _ => ruleWarnings.RunIfChanged());
        }
    }

    // Makes the first attempt at any missing file on this thread, and then keeps the files up to date on another.
    private void StartUpdating(Updater updater, string jobName, IReadOnlyList<string> damaged)
    {
        if (updater.Downloads.Count == 0)
            return;

        var interval = _settings.UpdateInterval;
        if (_isAwaitingDownload)
        {
            _jobs.Run(jobName, () =>
            {
                updater.UpdateMissing(interval, damaged, _jobs.Stopping);
                Reloader.Refresh(immediately: true);
            });
        }

        _jobs.Every(UpdateCheckInterval, jobName, _ => updater.UpdateDue(interval, damaged: [], _jobs.Stopping));
    }

    private void VerifyFirstLoad(Action? afterwards)
    {
        var isValid = false;
        try
        {
            Pacer.Run(Reloader.VerifyLargeFiles, _jobs.Stopping);
            afterwards?.Invoke();
            var lacksDatabase = Reloader.Catalog.DamagedDownloads.Count > 0 || MissingDatabases.Any();
            _isAwaitingDownload = lacksDatabase || Current.Lists.MissingDownloads.Count > 0;
            isValid = true;
        }
        finally
        {
            _verified.SetResult(isValid);
        }
    }
}
