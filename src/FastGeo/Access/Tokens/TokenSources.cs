using FastGeo.Access.Audit;
using FastGeo.Access.Usage;
using FastGeo.Files;
using FastGeo.Telemetry;

namespace FastGeo.Access.Tokens;

/// <summary>
/// Joins the tokens of the file, the environment and Redis into the set in force, and keeps the last good part of each.
/// </summary>
internal sealed class TokenSources(TokenFile file, UsageBook usage, EditAudit edits, Log log, TimeProvider clock)
{
    private const int MaxProblemsLogged = 20;

    private readonly FileWatch _watch = new(() => [file.Path], clock);
    private readonly SortedDictionary<TokenSource, List<Token>> _parts = [];
    private readonly Lock _changing = new();
    private volatile TokenSet _current = new([]);

    public TokenSet Current => _current;

    /// <summary>How often the file could not be read, or had lines that grant nothing.</summary>
    public long FileFaults { get; private set; }

    public int BadLines { get; private set; }

    /// <exception cref="FailureException">The file is there and cannot be read.</exception>
    public void LoadFirst()
    {
        try
        {
            Apply(file.Exists ? file.Read() : ([], []));
        }
        catch (Exception fault) when (FailureException.IsFileFault(fault))
        {
            throw new FailureException($"Cannot read the token file: {fault.Message}", fault);
        }
    }

    public void RefreshFile(bool atOnce)
    {
        lock (_changing)
        {
            var changed = _watch.Poll(atOnce);
            if (changed.Count == 0)
                return;
            try
            {
                var content = file.Read();
                if (!_watch.IsAsReported(file.Path))
                    return;
                Apply(content);
                log.Recovered("token_file_fault", "The token file can be read again.");
                log.Info("tokens_loaded", $"Loaded {content.Grants.Count} token(s) from {file.Path}.");
            }
            catch (Exception fault) when (FailureException.IsFileFault(fault))
            {
                FileFaults++;
                _watch.RetryAfter(fault, file.Path);
                log.WarnOnce(
                    "token_file_fault",
                    $"Cannot read the token file, so its last tokens stay in force: {fault.Message}"
                );
            }
        }
    }

    /// <summary>Replaces the tokens of one source.</summary>
    public void Set(TokenSource source, IEnumerable<Grant> grants)
    {
        lock (_changing)
        {
            var earlier = _parts.GetValueOrDefault(source)?.ToDictionary(token => token.Hash);
            var tokens = grants.Select(grant => KeptOrNew(grant, earlier?.GetValueOrDefault(grant.Hash))).ToList();
            _parts[source] = tokens;
            _current = new(_parts.Values.SelectMany(part => part));
            if (earlier is not null)
                edits.Note(earlier.Values, tokens);
        }

        // An unchanged token stays the same object, by which the audit knows that it is unchanged.
        Token KeptOrNew(Grant grant, Token? known) => known?.Terms == grant.Terms ? known : new(grant, source, usage);
    }

    private void Apply((List<Grant> Grants, List<string> Problems) content)
    {
        Set(TokenSource.File, content.Grants);
        file.HoldsTokensInForce = content.Grants.Count > 0;
        BadLines = content.Problems.Count;
        if (BadLines > 0)
            FileFaults++;
        foreach (var problem in content.Problems.Take(MaxProblemsLogged))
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
