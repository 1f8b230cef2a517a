using System.Collections.Concurrent;
using FastGeo.Background;
using FastGeo.Common;
using FastGeo.Diagnostics;
using FastGeo.Files;

namespace FastGeo.Downloads;

/// <summary>
/// Checks downloads for updates, on demand or when they are due, and backs off after failures. One caller at a time may
/// use it.
/// </summary>
/// <param name="downloads">The downloads.</param>
/// <param name="dataFolder">
/// FastGeo's own folder. Any other download folder is treated as shared with other programs.
/// </param>
/// <param name="log">Receives the outcome of each check.</param>
/// <param name="clock">The clock that decides when a check is due.</param>
internal sealed class Updater(IReadOnlyList<Download> downloads, string dataFolder, Log log, TimeProvider clock)
{
    private const UnixFileMode SharedFolder =
        DurableFile.Private | UnixFileMode.UserExecute | UnixFileMode.GroupRead | UnixFileMode.GroupExecute;

    // In-memory state for downloads whose folder is not writable, so that they still back off.
    private readonly ConcurrentDictionary<Download, DownloadState> _unsaved = [];

    private readonly ConcurrentDictionary<Download, long> _failures = [];

    /// <summary>How many downloads may run at the same time, so that a slow server does not delay the others.</summary>
    public int Concurrency { get; init; } = 1;

    public IReadOnlyList<Download> Downloads => downloads;

    /// <summary>For each download, how many of this updater's attempts have failed or been refused.</summary>
    public IEnumerable<(string Source, long Count)> Failures =>
        downloads.Select(download => (download.Title, _failures.GetValueOrDefault(download)));

    /// <summary>The files that the downloads keep up to date.</summary>
    public IEnumerable<string> Paths => downloads.SelectMany(download => download.FilePaths(StateOf(download)));

    /// <summary>
    /// Checks every download now, with retries, unless its server has asked for a pause. Returns whether all downloads
    /// are now up to date.
    /// </summary>
    public bool UpdateAll() => Update(downloads, withRetries: true, CancellationToken.None);

    /// <summary>
    /// Checks each download that is due, without retries. A download with a missing or damaged file is due immediately,
    /// unless it is backing off after a failure.
    /// </summary>
    public void UpdateDue(TimeSpan every, IReadOnlyList<string> damaged, CancellationToken cancellation) =>
        Update([.. downloads.Where(download => IsDue(download, every, damaged))], withRetries: false, cancellation);

    /// <summary>
    /// Makes the first attempt at each download with a missing or damaged file, unless it is backing off. If another
    /// process is making that attempt, this waits for it.
    /// </summary>
    public void UpdateMissing(TimeSpan every, IReadOnlyList<string> damaged, CancellationToken cancellation)
    {
        var missing = downloads.Where(download => !HasAllFiles(download, StateOf(download), damaged)).ToList();
        var due = missing.FindAll(download => IsDue(download, every, damaged));
        Update(due, withRetries: false, cancellation);
        foreach (var download in missing.Except(due).Where(download => !_unsaved.ContainsKey(download)))
            DurableFile.WaitForWriter(download.Path);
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

    private static bool HasAllFiles(Download download, DownloadState state, IReadOnlyList<string> damaged) =>
        download.FilePaths(state).All(path => File.Exists(path) && !damaged.Contains(path));

    private DownloadState StateOf(Download download) =>
        _unsaved.GetValueOrDefault(download) ?? DownloadState.Load(download);

    private bool IsDue(Download download, TimeSpan every, IReadOnlyList<string> damaged)
    {
        var state = StateOf(download);
        var now = clock.GetUtcNow();
        if (now < state.NotBefore)
            return false;

        var interval = download.IntervalFor(every);
        var wait = HasAllFiles(download, state, damaged) ? interval : TimeSpan.Zero;
        if (state.Failures > 0)
            wait = TimeSpan.FromTicks(Math.Min(interval.Ticks, Backoff.After(state.Failures).Ticks));

        var hasClockGoneBack = now < state.Checked;
        return now - state.Checked >= wait || hasClockGoneBack;
    }

    // Returns whether all of the downloads are now up to date.
    private bool Update(IReadOnlyList<Download> due, bool withRetries, CancellationToken cancellation)
    {
        var queue = new ConcurrentQueue<Download>(due);
        var workers = Enumerable
            .Range(0, Math.Min(Concurrency, due.Count))
            .Select(_ => BackgroundJobs.RunOnNewThread(() => Pacer.Run(UpdateQueued, cancellation)));
        return Task.WhenAll(workers).GetAwaiter().GetResult().All(areUpToDate => areUpToDate);

        bool UpdateQueued()
        {
            var areUpToDate = true;
            while (queue.TryDequeue(out var download))
            {
                var outcome = Attempt(download, withRetries ? download.RetryFor : TimeSpan.Zero, cancellation);
                if (outcome == AttemptOutcome.Failed)
                    _failures.AddOrUpdate(download, 1, (_, count) => count + 1);
                areUpToDate &= outcome == AttemptOutcome.UpToDate;
            }

            return areUpToDate;
        }
    }

    // Catches file errors, so that an unwritable folder fails only the downloads that go to that folder.
    private AttemptOutcome Attempt(Download download, TimeSpan retryFor, CancellationToken cancellation)
    {
        try
        {
            if (!OperatingSystem.IsWindows() && Path.GetFullPath(download.Folder) != dataFolder)
                Directory.CreateDirectory(download.Folder, SharedFolder);

            using var held = DurableFile.Lock(download.Path);
            var outcome = new UpdateAttempt(download, log, clock).Run(retryFor, cancellation);
            _unsaved.TryRemove(download, out _);
            return outcome;
        }
        catch (Exception error) when (FailureException.IsFileError(error))
        {
            var state = StateOf(download);
            _unsaved[download] = state with { Checked = clock.GetUtcNow(), Failures = state.Failures + 1 };
            log.Error("update_failed", $"{download.Title}: cannot write in {download.Folder}: {error.Message}");
            return AttemptOutcome.Failed;
        }
    }
}
