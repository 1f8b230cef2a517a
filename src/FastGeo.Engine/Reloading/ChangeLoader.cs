using System.Collections.Concurrent;
using FastGeo.Databases;
using FastGeo.Files;
using FastGeo.Parsing;
using FastGeo.Policies;

namespace FastGeo.Reloading;

/// <summary>
/// Loads changed files without activating them. Each bad version of a file is logged once, and does not stop the other
/// files from loading.
/// </summary>
internal sealed class ChangeLoader(DatabaseCatalog catalog, EngineSettings settings, FileWatch watch)
{
    // The version of each file that was last reported as bad.
    private readonly ConcurrentDictionary<string, FileStamp> _reported = [];

    /// <summary>The files whose latest version was refused. Any thread may read this.</summary>
    public ICollection<string> RefusedFiles => _reported.Keys;

    /// <summary>The policies that the program uses. A policy file that lacks one of them is refused.</summary>
    public IReadOnlyList<string> RequiredPolicies { get; set; } = [];

    public long DatabaseFailures { get; private set; }

    public long PolicyFailures { get; private set; }

    /// <summary>Reads the files into a change set. Later changes to the files do not affect the result.</summary>
    public ChangeSet Read(IEnumerable<string> paths)
    {
        var change = new ChangeSet();
        foreach (var path in paths)
        {
            change.Paths.Add(path);
            if (!TryRead(path, change))
                change.Refused.Add(path);
        }

        return change;
    }

    /// <summary>Verifies the change's databases, and moves damaged ones to <see cref="ChangeSet.Refused"/>.</summary>
    public void Verify(ChangeSet change)
    {
        foreach (var file in change.Databases)
        {
            try
            {
                catalog.Verify(file);
            }
            catch (Exception error) when (error is not OperationCanceledException)
            {
                change.Refused.Add(file.Path);
                HandleFailure(file.Path, error);
            }
        }

        change.Databases.RemoveAll(file => change.Refused.Contains(file.Path));
    }

    /// <summary>Clears the logged failures of files that are now active, so that their next error is logged.</summary>
    public void ForgetFailures(IEnumerable<string> paths)
    {
        foreach (var path in paths)
            _reported.TryRemove(path, out _);
    }

    public void HandleFailure(string path, Exception error) =>
        watch.HandleFailure(error, _ => Report(path, error), path);

    private void Report(string path, Exception error)
    {
        var stamp = FileStamp.Of(path);
        if (_reported.TryGetValue(path, out var reported) && reported == stamp)
            return;

        _reported[path] = stamp;
        var failure = error as FailureException ?? DatabaseFile.Failure(path, error);
        if (path == settings.PolicyFile)
        {
            PolicyFailures++;
            settings.Log.Error("policy_reload_failed", $"{failure.Message} The last good policies stay in force.");
            return;
        }

        DatabaseFailures++;
        if (settings.Lists.Paths.Contains(path))
        {
            settings.Log.Error("list_reload_failed", $"{failure.Message} The last good list stays in force.");
        }
        else
        {
            settings.Log.Error(
                "database_reload_failed",
                $"{failure.Message} The databases loaded before keep serving."
            );
        }
    }

    private bool TryRead(string path, ChangeSet change)
    {
        if (path == settings.PolicyFile)
        {
            change.Policies = TryLoad(path, () => ReadPolicies(path));
            return change.Policies is not null;
        }

        if (!settings.Lists.Paths.Contains(path))
            return TryReadDatabase(path, change);
        if (TryLoad(path, () => settings.Lists.Read(path)) is not { } list)
            return false;

        // One geofeed can be both a list and an override.
        if (settings.Databases.IsListedExplicitly(path) && !TryReadDatabase(path, change))
            return false;
        change.Lists.Add(list);
        return true;
    }

    private IReadOnlyList<Policy> ReadPolicies(string path)
    {
        var policies = PolicyFile.Read(path, settings.Lists.Names);
        var missing = RequiredPolicies.Except(policies.Select(policy => policy.Name), NameRules.Comparer);
        return missing.FirstOrDefault() is { } name
            ? throw new FailureException($"{path} has no policy [{name}], which the application uses.")
            : policies;
    }

    private bool TryReadDatabase(string path, ChangeSet change)
    {
        if (!File.Exists(path) && !settings.Databases.IsListedExplicitly(path))
        {
            change.Gone.Add(path);
            return true;
        }

        if (TryLoad(path, () => catalog.Open(path)) is not { } file)
            return false;
        change.Databases.Add(file);
        return true;
    }

    private T? TryLoad<T>(string path, Func<T> load)
        where T : class => watch.TryLoad(load, error => Report(path, error), path);
}
