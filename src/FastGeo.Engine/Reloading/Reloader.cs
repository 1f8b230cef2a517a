using FastGeo.Databases;
using FastGeo.Diagnostics;
using FastGeo.Formatting;
using FastGeo.Lists;
using FastGeo.Policies;

namespace FastGeo.Reloading;

/// <summary>
/// Reloads the databases, overrides, lists and policies when their files change. Files that change together are
/// activated together. An error in the first load stops startup, but a failed reload keeps the last good version.
/// </summary>
internal sealed class Reloader
{
    private readonly string? _policyFile;
    private readonly Log _log;
    private readonly ChangeWatch _changes;
    private readonly ChangeLoader _loader;
    private readonly Lock _reloading = new();
    private volatile Snapshot _current;

    // A change that has been loaded but not activated, because more files of the same update may still arrive.
    private ChangeSet? _loaded;

    // A change that includes the policy file is held back if any of its files is refused. _heldBack has all the files
    // of such changes, and _blockers has the refused ones.
    private readonly HashSet<string> _heldBack = [];
    private readonly HashSet<string> _blockers = [];

    /// <exception cref="FailureException">A file cannot be read or parsed.</exception>
    public Reloader(EngineSettings settings)
    {
        _policyFile = settings.PolicyFile;
        _log = settings.Log;

        string[] fixedPaths = _policyFile is null ? [.. settings.Lists.Paths] : [.. settings.Lists.Paths, _policyFile];
        var watch = new FileWatch(() => settings.Databases.List().Concat(fixedPaths), settings.Clock);
        _changes = new(watch, settings.Clock);

        var policies = _policyFile is null ? null : PolicyFile.Read(_policyFile, settings.Lists.Names);
        var listFiles = settings.Lists.ReadAll(_log);
        var lists = ListSet.Of(settings.Lists, listFiles);

        Catalog = new(settings.Databases, settings.Mode, settings.CacheBudget, _log);
        Catalog.VerifySmallFiles();
        _loader = new(Catalog, settings, watch);
        _current = new(Catalog.Current, PolicySet.Empty) { Lists = lists };
        Publish(lists, policies);
    }

    /// <summary>Raised with the names of the policies that a reload has added, changed or removed.</summary>
    public event Action<IReadOnlyList<string>>? PoliciesChanged;

    public Snapshot Current => _current;

    /// <summary>
    /// The loaded database files. Requests must use <see cref="Current"/> instead, because during a reload the catalog
    /// gets the new databases before the matching policies are published.
    /// </summary>
    public DatabaseCatalog Catalog { get; }

    /// <summary>Whether changed files have been loaded and are waiting to be activated.</summary>
    public bool IsSwapping => _loaded is not null;

    /// <summary>
    /// Whether the policy file was refused or held back, so that the rules in force are older than the file.
    /// </summary>
    public bool HasOutdatedPolicies { get; private set; }

    /// <inheritdoc cref="ChangeLoader.RefusedFiles"/>
    public ICollection<string> RefusedFiles => _loader.RefusedFiles;

    public long DatabaseReloads { get; private set; }

    public long DatabaseFailures => _loader.DatabaseFailures;

    public long PolicyFailures => _loader.PolicyFailures;

    /// <inheritdoc cref="DatabaseCatalog.VerifyLargeFiles"/>
    public void VerifyLargeFiles()
    {
        lock (_reloading)
        {
            Catalog.VerifyLargeFiles();
            Publish(_current.Lists, policies: null);
        }
    }

    /// <summary>From now on, refuses a policy file that lacks any of these policies.</summary>
    public void RequirePolicies(IReadOnlyList<string> names)
    {
        lock (_reloading)
            _loader.RequiredPolicies = names;
    }

    /// <summary>Polls the files, and swaps in the changed ones once all files have stopped changing.</summary>
    /// <param name="immediately">Do not wait for the files to stop changing.</param>
    public void Refresh(bool immediately)
    {
        lock (_reloading)
        {
            _changes.Poll(immediately, hasPendingChange: _loaded is not null);

            // If a loaded file has changed again, the next update has begun, so the loaded change is complete.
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

        // A retried file that is still unreadable has already been logged, and must not hold back other files.
        change.RemoveRefused([.. retried.Intersect(change.Refused)]);

        var fixesBlocker = change.Paths.Except(change.Refused).Any(_blockers.Contains);
        var released = _heldBack.Except(change.Paths).Except(_loaded?.Paths ?? []).ToList();
        if (fixesBlocker)
            change.Add(_loader.Read(released));

        // If a file changed while these were being read, the result may mix two updates. Discard it and read again
        // later.
        if (!mustFinish && _changes.Poll(immediately: false, hasPendingChange: true))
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

        // Normally the commit waits for the next poll, because more files of the same update may have arrived during
        // verification.
        if (mustFinish)
            Commit();
    }

    private void Commit()
    {
        if (_loaded is not { } change)
            return;
        _loaded = null;

        // Policies that changed together with databases may depend on them, so activate all of the files or none.
        if (change.Refused.Count > 0 && _policyFile is not null && change.Paths.Contains(_policyFile))
            HoldBack(change);
        else
            SwapIn(change);
    }

    private void HoldBack(ChangeSet change)
    {
        HasOutdatedPolicies = true;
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

        var listsBefore = _current.Lists;
        ListSet lists;
        try
        {
            lists = listsBefore.With(change.Lists);
            Catalog.Replace(change.Databases, change.Gone);
        }
        catch (OutOfMemoryException error)
        {
            foreach (var path in change.Paths.Except(change.Refused))
                _loader.HandleFailure(path, new InsufficientMemoryException(error.Message, error));
            return;
        }

        Publish(lists, change.Policies);
        ListMessages.WarnOfSkippedLines(change.Lists, _log);
        ListMessages.LogChanges(listsBefore, lists, _log);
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

    // Publishes a new snapshot. If policies is null, the current policies are kept.
    private void Publish(ListSet lists, IReadOnlyList<Policy>? policies)
    {
        var before = _current.Policies;
        var after = policies is null ? before : before.WithPolicies(policies);
        _current = new(Catalog.Current.WithLists(lists.Database), after) { Lists = lists };
        if (policies is null)
            return;

        HasOutdatedPolicies = false;
        var names = policies.Select(policy => policy.IsReportOnly ? $"{policy.Name} (report-only)" : policy.Name);
        _log.Info("policies_loaded", $"Loaded {string.Join(", ", names)} from {_policyFile}.");
        if (after.ChangesSince(before) is [_, ..] changed)
            PoliciesChanged?.Invoke(changed);
    }
}
