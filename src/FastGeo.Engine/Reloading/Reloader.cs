using FastGeo.Databases;
using FastGeo.Diagnostics;
using FastGeo.Formatting;
using FastGeo.Policies;

namespace FastGeo.Reloading;

/// <summary>
/// Keeps the databases, overrides and policies in step with their files. Files that change together come into force
/// together. A bad first load stops the start; a bad reload keeps the last good version.
/// </summary>
internal sealed class Reloader
{
    private readonly string? _policyFile;
    private readonly Log _log;
    private readonly ChangeWatch _changes;
    private readonly ChangeLoader _loader;
    private readonly Lock _reloading = new();
    private volatile Snapshot _current;

    // Loaded, and waiting for other files that changed meanwhile.
    private ChangeSet? _loaded;

    // The files of changes that were held back, and those among them that were refused.
    private readonly HashSet<string> _heldBack = [];
    private readonly HashSet<string> _blockers = [];

    /// <exception cref="FailureException">A file cannot be read or understood.</exception>
    public Reloader(EngineSettings settings)
    {
        var (databaseFiles, policyFile, log, clock) = (
            settings.Databases,
            settings.PolicyFile,
            settings.Log,
            settings.Clock
        );
        _policyFile = policyFile;
        _log = log;
        var watch = new FileWatch(() => databaseFiles.List().Concat(policyFile is null ? [] : [policyFile]), clock);
        _changes = new(watch, clock);

        var policies = policyFile is null ? null : PolicyFile.Read(policyFile);
        Catalog = new(databaseFiles, settings.Mode, settings.CacheBudget, log);
        Catalog.VerifySmallFiles();
        _loader = new(Catalog, databaseFiles, policyFile, watch, log);
        _current = new(Catalog.Current, PolicySet.Empty);
        Publish(policies);
    }

    public Snapshot Current => _current;

    /// <summary>The loaded files. Its own set may be ahead of <see cref="Current"/>, so requests must not use it.</summary>
    public DatabaseCatalog Catalog { get; }

    /// <summary>Whether files have been loaded, and are about to come into force.</summary>
    public bool IsSwapping => _loaded is not null;

    public long DatabaseReloads { get; private set; }

    public long DatabaseFailures => _loader.DatabaseFailures;

    public long PolicyFailures => _loader.PolicyFailures;

    /// <inheritdoc cref="DatabaseCatalog.VerifyLargeFiles"/>
    public void VerifyLargeFiles()
    {
        lock (_reloading)
        {
            Catalog.VerifyLargeFiles();
            Publish(policies: null);
        }
    }

    /// <summary>Looks at the files, and swaps in those that have changed once they have all paused.</summary>
    /// <param name="immediately">Do not wait for a pause.</param>
    public void Refresh(bool immediately)
    {
        lock (_reloading)
        {
            _changes.Poll(immediately, isAwaited: _loaded is not null);

            // A file's second change starts the next version, so the loaded one is complete.
            var isSuperseded = _loaded is not null && _loaded.Paths.Overlaps(_changes.Changed);
            var isDue = immediately || _changes.HasPaused || _changes.IsOverdue;
            if (isSuperseded || (isDue && _changes.IsEmpty))
            {
                Commit();
                if (!immediately)
                    return;
            }

            if (isDue && !_changes.IsEmpty)
                Load(mustFinish: immediately || _changes.IsOverdue);
        }
    }

    private void Load(bool mustFinish)
    {
        var retried = _changes.Retried.ToList();
        var paths = _changes.Changed.Concat(retried).ToList();
        var change = _loader.Read(paths);

        // A file that is still unreadable is old news, and holds back no other.
        change.LeaveOut([.. retried.Intersect(change.Refused)]);

        var fixesBlocker = change.Paths.Except(change.Refused).Any(_blockers.Contains);
        var released = _heldBack.Except(change.Paths).Except(_loaded?.Paths ?? []).ToList();
        if (fixesBlocker)
            change.Add(_loader.Read(released));

        // If a file changed during the reading, some of what was read may be of the next version.
        if (!mustFinish && _changes.Poll(immediately: false, isAwaited: true))
            return;

        _changes.Clear();
        if (fixesBlocker)
        {
            _heldBack.Clear();
            _blockers.Clear();
        }

        _loader.Verify(change);
        _loaded ??= new();
        _loaded.Add(change);

        // Otherwise the next look comes first, as more files of this change may have come during the verifying.
        if (mustFinish)
            Commit();
    }

    private void Commit()
    {
        if (_loaded is not { } change)
            return;
        _loaded = null;

        // Rules that changed with their data may depend on it, and so neither may come into force alone.
        if (change.Refused.Count > 0 && _policyFile is not null && change.Paths.Contains(_policyFile))
            HoldBack(change);
        else
            SwapIn(change);
    }

    private void HoldBack(ChangeSet change)
    {
        _heldBack.UnionWith(change.Paths);
        _blockers.UnionWith(change.Refused);
        foreach (var path in change.Paths.Except(change.Refused))
        {
            _log.Error(
                "reload_held_back",
                $"{path} changed together with {string.Join(" and ", change.Refused)}, which was refused, "
                    + "so it waits until that is mended. To use it without that, save it again."
            );
        }
    }

    private void SwapIn(ChangeSet change)
    {
        if (change.Refused.Count == change.Paths.Count)
            return;

        try
        {
            Catalog.Replace(change.Databases, change.Gone);
        }
        catch (OutOfMemoryException error)
        {
            foreach (var path in change.Paths.Except(change.Refused))
                _loader.HandleFailure(path, new InsufficientMemoryException(error.Message, error));
            return;
        }

        Publish(change.Policies);
        _loader.ForgetFailures(change.Paths.Except(change.Refused));
        DatabaseReloads += change.Databases.Count;
        foreach (var file in change.Databases)
        {
            foreach (var metadata in file.Databases.Select(database => database.Reader.Metadata))
            {
                var built = TimeText.Of(metadata.BuildTime);
                _log.Info("database_loaded", $"Loaded {file.Path}: {metadata.DatabaseType}, built {built}.");
            }
        }
    }

    // With no policies given, those in force stay.
    private void Publish(IReadOnlyList<Policy>? policies)
    {
        var before = _current;
        _current = new(Catalog.Current, policies is null ? before.Policies : before.Policies.FollowedBy(policies));

        if (policies is not null)
        {
            var names = string.Join(", ", policies.Select(policy => policy.Name));
            _log.Info("policies_loaded", $"Loaded {names} from {_policyFile}.");
        }
    }
}
