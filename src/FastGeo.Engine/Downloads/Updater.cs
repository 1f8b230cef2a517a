using FastGeo.Diagnostics;
using FastGeo.Files;
using FastGeo.Formatting;

namespace FastGeo.Downloads;

/// <summary>
/// Checks downloads for updates, on demand or when they are due, and backs off after failures. Not thread-safe.
/// </summary>
/// <param name="downloads">The downloads.</param>
/// <param name="dataFolder">
/// FastGeo's own folder. Any other download folder is treated as shared with other programs.
/// </param>
/// <param name="installer">Installs each downloaded file.</param>
/// <param name="log">Receives the outcome of each check.</param>
/// <param name="clock">The clock that decides when a check is due.</param>
internal sealed class Updater(
    IReadOnlyList<Download> downloads,
    string dataFolder,
    Installer installer,
    Log log,
    TimeProvider clock
)
{
    private const UnixFileMode SharedFolder =
        DurableFile.Private | UnixFileMode.UserExecute | UnixFileMode.GroupRead | UnixFileMode.GroupExecute;

    private static readonly TimeSpan FirstDelay = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan LongestDelay = TimeSpan.FromHours(24);

    // In-memory state for downloads whose folder is not writable, so that they still back off.
    private readonly Dictionary<Download, DownloadState> _unsaved = [];

    public IReadOnlyList<Download> Downloads => downloads;

    /// <summary>The files that the downloads keep up to date.</summary>
    public IEnumerable<string> Paths => downloads.SelectMany(download => download.FilePaths(StateOf(download)));

    /// <summary>
    /// Checks every download now, with retries, unless its server has asked for a pause. Returns whether all downloads
    /// are now up to date.
    /// </summary>
    public bool UpdateAll()
    {
        var areUpToDate = true;
        foreach (var download in downloads)
            areUpToDate &= Update(download, download.RetryFor, CancellationToken.None);
        return areUpToDate;
    }

    /// <summary>
    /// Checks each download that is due, without retries. A download with a missing or damaged file is due immediately,
    /// unless it is backing off after a failure.
    /// </summary>
    public void UpdateDue(TimeSpan every, IReadOnlyList<string> damaged, CancellationToken cancellation)
    {
        foreach (var download in downloads)
        {
            var state = StateOf(download);
            var hasAllFiles = download.FilePaths(state).All(path => File.Exists(path) && !damaged.Contains(path));
            if (IsDue(state, every, hasAllFiles))
                Update(download, retryFor: TimeSpan.Zero, cancellation);
        }
    }

    public void WarnOfFoldersNotServed(Func<string, bool> isServed)
    {
        foreach (
            var folder in downloads.Select(download => download.Folder).Distinct().Where(folder => !isServed(folder))
        )
        {
            log.Warn(
                "downloads_not_served",
                $"Downloads go to {folder}, which --db does not name, so they will not be served."
            );
        }
    }

    public void WarnOfOrphanedFiles(IEnumerable<string> folders, Func<string, bool> isUsed)
    {
        foreach (var path in DownloadSetup.FindOrphanedFiles(downloads, folders).Where(isUsed))
        {
            log.Warn(
                "download_left_behind",
                $"{path} was once downloaded, and no download that is set here updates it. Remove it if it is not wanted."
            );
        }
    }

    private static TimeSpan Shorter(TimeSpan one, TimeSpan other) => one < other ? one : other;

    // Exponential backoff. Starting at one minute gives at most 11 attempts a day, and GeoLite allows 30.
    private static TimeSpan DelayAfter(int failures) =>
        Shorter(LongestDelay, FirstDelay * Math.Pow(2, Math.Clamp(failures - 1, 0, 20)));

    private DownloadState StateOf(Download download) =>
        _unsaved.GetValueOrDefault(download) ?? DownloadState.Load(download);

    private bool IsDue(DownloadState state, TimeSpan every, bool hasAllFiles)
    {
        var now = clock.GetUtcNow();
        if (now < state.NotBefore)
            return false;

        var wait = hasAllFiles ? every : TimeSpan.Zero;
        if (state.Failures > 0)
            wait = Shorter(every, DelayAfter(state.Failures));

        var hasClockGoneBack = now < state.Checked;
        return now - state.Checked >= wait || hasClockGoneBack;
    }

    // Catches file errors, so that an unwritable folder fails only the downloads that go to that folder.
    private bool Update(Download download, TimeSpan retryFor, CancellationToken cancellation)
    {
        try
        {
            if (!OperatingSystem.IsWindows() && Path.GetFullPath(download.Folder) != dataFolder)
                Directory.CreateDirectory(download.Folder, SharedFolder);

            using var held = DurableFile.Lock(download.Path);
            var isUpToDate = UpdateUnderLock(download, retryFor, cancellation);
            _unsaved.Remove(download);
            return isUpToDate;
        }
        catch (Exception error) when (FailureException.IsFileError(error))
        {
            var state = StateOf(download);
            _unsaved[download] = state with { Checked = clock.GetUtcNow(), Failures = state.Failures + 1 };
            log.Error("update_failed", $"{download.Name}: cannot write in {download.Folder}: {error.Message}");
            return false;
        }
    }

    private bool UpdateUnderLock(Download download, TimeSpan retryFor, CancellationToken cancellation)
    {
        var state = DownloadState.Load(download);
        if (clock.GetUtcNow() < state.NotBefore)
        {
            var until = TimeText.Of(state.NotBefore);
            log.Error(
                "update_postponed",
                $"{download.Name}: its server asked for a pause, so it is not tried again before {until}."
            );
            return false;
        }

        var before = state with { };

        // Saved as a failure first, so that a process which keeps dying in mid-download backs off too.
        state.Checked = clock.GetUtcNow();
        state.Failures++;
        state.Save(download);
        try
        {
            var hadNewer = Retries.Run(
                () => download.Update(state, installer, cancellation),
                retryFor,
                WarnOfRetry,
                cancellation
            );
            log.Info(
                "update_checked",
                hadNewer ? $"{download.Name}: updated {download.Path}." : $"{download.Name}: up to date."
            );
            state.Failures = 0;
        }
        catch when (cancellation.IsCancellationRequested)
        {
            // A cancelled download is not a failure, so the next start must not back off.
            before.Save(download);
            throw new OperationCanceledException(cancellation);
        }
        catch (Exception error) when (FailureException.IsExpected(error))
        {
            var now = clock.GetUtcNow();
            if (error is BackOffException pause)
                state.NotBefore = now + Shorter(LongestDelay, pause.RetryAfter ?? DelayAfter(state.Failures));
            var retry = state.NotBefore > now ? $" It is not tried again before {TimeText.Of(state.NotBefore)}." : "";
            log.Error("update_failed", $"{download.Name}: {error.Message} Nothing was replaced.{retry}");
        }

        state.Save(download);
        return state.Failures == 0;

        void WarnOfRetry(string message) => log.Warn("update_retried", $"{download.Name}: {message}");
    }
}
