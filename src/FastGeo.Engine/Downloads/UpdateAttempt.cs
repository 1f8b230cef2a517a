using FastGeo.Diagnostics;
using FastGeo.Files;
using FastGeo.Formatting;

namespace FastGeo.Downloads;

internal enum AttemptOutcome
{
    UpToDate,

    /// <summary>No request was made, because the server must be left alone for now.</summary>
    Postponed,

    Failed,
}

/// <summary>One check of one download. It logs the outcome, and saves it in the download's state.</summary>
internal sealed class UpdateAttempt(Download download, Log log, TimeProvider clock)
{
    private const string RolledBackMessage =
        "the publisher still has the version that was rolled back. To install it, add --force to \"fastgeo db update\".";

    /// <summary>The caller must hold the lock on the download's path.</summary>
    public AttemptOutcome Run(TimeSpan retryFor, CancellationToken cancellation)
    {
        var state = DownloadState.Load(download);
        if (clock.GetUtcNow() < state.NotBefore)
            return ReportPause(state);

        // Set before the state is copied, because a request that is cancelled still counts against the server's limit.
        if (download.MinTimeBetweenRequests > TimeSpan.Zero)
            state.NotBefore = clock.GetUtcNow() + download.MinTimeBetweenRequests;

        var before = state with { };

        // Saved as a failure first, so that a process which keeps dying in mid-download backs off too.
        state.Checked = clock.GetUtcNow();
        state.Failures++;
        state.Save(download);
        try
        {
            var result = Retries.Run(() => download.Update(state, cancellation), retryFor, WarnOfRetry, cancellation);
            if (result == UpdateResult.HeldBack && !download.HasValidFile())
                throw new FailureException($"The file is missing or damaged, and {RolledBackMessage}");
            log.Info("update_checked", $"{download.Title}: {Describe(result)}");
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
            {
                var end = now + Backoff.After(state.Failures, pause.RetryAfter);
                state.NotBefore = end > state.NotBefore ? end : state.NotBefore;
            }

            var retry = state.NotBefore > now ? $" It is not tried again before {TimeText.Of(state.NotBefore)}." : "";
            log.Error("update_failed", $"{download.Title}: {error.Message} Nothing was replaced.{retry}");
        }

        state.Save(download);
        return state.Failures == 0 ? AttemptOutcome.UpToDate : AttemptOutcome.Failed;

        void WarnOfRetry(string message) => log.Warn("update_retried", $"{download.Title}: {message}");
    }

    private string Describe(UpdateResult result) =>
        result switch
        {
            UpdateResult.UpToDate => "up to date.",
            UpdateResult.Updated when File.Exists(DurableFile.PreviousOf(download.Path)) =>
                $"updated {download.Path}. \"fastgeo db rollback {download.Title}\" undoes that.",
            UpdateResult.Updated => $"updated {download.Path}.",
            _ => RolledBackMessage,
        };

    // A download whose last check succeeded counts as up to date, although it may not be checked again yet.
    private AttemptOutcome ReportPause(DownloadState state)
    {
        var until = TimeText.Of(state.NotBefore);
        if (state.Failures == 0 && File.Exists(download.Path))
        {
            log.Info("update_checked", $"{download.Title}: up to date. Its publisher allows no check before {until}.");
            return AttemptOutcome.UpToDate;
        }

        var reason =
            download.MinTimeBetweenRequests > TimeSpan.Zero
                ? "its publisher limits how often it may be asked"
                : "its server asked for a pause";
        log.Error("update_postponed", $"{download.Title}: {reason}, so it is not tried again before {until}.");
        return AttemptOutcome.Postponed;
    }
}
