using FastGeo.Diagnostics;
using FastGeo.Files;
using FastGeo.Reloading;

namespace FastGeo.Access.Tokens;

/// <summary>
/// Reloads the token file when it changes. While the file cannot be read, the last tokens loaded stay active.
/// </summary>
internal sealed class TokenFileLoader(TokenFile file, TokenSources sources, Log log, TimeProvider clock)
{
    private const int MaxProblemsLogged = 20;

    // How often to read a file that never stops changing.
    private static readonly TimeSpan BusyReadInterval = TimeSpan.FromSeconds(5);

    private readonly FileWatch _watch = new(() => [file.Path], clock);
    private readonly Lock _reading = new();
    private long? _unsettledSince;
    private HashSet<TokenHash> _missedLastTime = [];

    /// <summary>The number of loads that failed to read the file or found invalid or duplicate lines.</summary>
    public long FailedLoads { get; private set; }

    public int BadLines { get; private set; }

    /// <exception cref="FailureException">The file exists but cannot be read.</exception>
    public void LoadFirst()
    {
        try
        {
            var (grants, problems) = file.Exists ? file.Read() : new([], []);
            Apply(grants);
            Report(problems);
        }
        catch (Exception error) when (FailureException.IsFileError(error))
        {
            throw new FailureException($"Cannot read the token file: {error.Message}", error);
        }
    }

    public void Refresh(bool immediately)
    {
        lock (_reading)
        {
            var changed = _watch.Poll(immediately);
            if (changed.Count > 0)
                LoadSettled();
            else if (IsBusyReadDue())
                ReadWhileChanging();
        }
    }

    /// <summary>
    /// Applies an edit that was just made, without waiting for the next poll. If the file is missing or may still be
    /// being written, the usual settling delay applies.
    /// </summary>
    public void RefreshIfSettled()
    {
        var stamp = FileStamp.Of(file.Path);
        Refresh(immediately: stamp.Exists && FileWatch.IsAtRest(stamp));
    }

    private void LoadSettled()
    {
        if (_watch.TryLoad(() => file.Read(), ReportUnreadable, file.Path) is not (var grants, var problems))
            return;

        Apply(grants);
        _unsettledSince = null;
        _missedLastTime = [];
        Report(problems);
        log.Recovered("token_file_fault", "The token file can be read again.");
        log.Recovered("token_file_busy", "The token file has stopped changing.");
        log.Info("tokens_loaded", $"Loaded {grants.Count} token(s) from {file.Path}.");
    }

    private bool IsBusyReadDue()
    {
        _unsettledSince = _watch.IsUnsettled ? _unsettledSince ?? clock.GetTimestamp() : null;
        return _unsettledSince is { } since && clock.GetElapsedTime(since) >= BusyReadInterval;
    }

    // A token that is missing from one of these reads may just not have been written yet. So a token is dropped only
    // when it is missing from two reads in a row.
    private void ReadWhileChanging()
    {
        _unsettledSince = clock.GetTimestamp();
        List<Grant> grants;
        try
        {
            grants = file.Read(isBeingWritten: true).Grants;
        }
        catch (Exception error) when (FailureException.IsFileError(error))
        {
            ReportUnreadable(error);
            return;
        }

        var seen = grants.Select(grant => grant.Hash).ToHashSet();
        var missed = sources.Of(TokenSource.File).Where(token => !seen.Contains(token.Hash)).ToList();
        var spared = missed.Where(token => !_missedLastTime.Contains(token.Hash));

        Apply([.. grants, .. spared.Select(token => token.Grant)]);
        _missedLastTime = [.. missed.Select(token => token.Hash)];
        log.WarnOnce(
            "token_file_busy",
            $"{file.Path} keeps changing, so it is read as it stands every {BusyReadInterval.TotalSeconds} seconds."
        );
    }

    private void Apply(List<Grant> grants)
    {
        sources.Set(TokenSource.File, grants);
        file.HasActiveTokens = grants.Count > 0;
    }

    private void ReportUnreadable(Exception error)
    {
        FailedLoads++;
        log.WarnOnce(
            "token_file_fault",
            $"Cannot read the token file, so its last tokens stay in force: {error.Message}"
        );
    }

    private void Report(List<string> problems)
    {
        BadLines = problems.Count;
        if (BadLines > 0)
            FailedLoads++;

        foreach (var problem in problems.Take(MaxProblemsLogged))
            log.Warn("token_line_ignored", problem);
        if (BadLines > MaxProblemsLogged)
        {
            log.Warn(
                "token_line_ignored",
                $"{BadLines - MaxProblemsLogged} more lines grant nothing. \"fastgeo token list\" shows them all."
            );
        }
    }
}
