using FastGeo.Files;
using FastGeo.Lookup.Databases;
using FastGeo.Policies;
using FastGeo.Telemetry;

namespace FastGeo.Reloading;

/// <summary>Loads changed files aside. A file that fails is reported once, and costs no other file.</summary>
internal sealed class ChangeLoader(
    DatabaseCatalog catalog,
    DatabaseFiles databaseFiles,
    string? policyFile,
    FileWatch watch,
    Log log
)
{
    // The version of each file that was last reported as bad.
    private readonly Dictionary<string, FileStamp> _reported = [];

    public long DatabaseFailures { get; private set; }

    public long PolicyFailures { get; private set; }

    /// <summary>Reads the files. After that they may change again without harm.</summary>
    public ChangeSet Read(IEnumerable<string> paths)
    {
        var change = new ChangeSet();
        foreach (var path in paths)
        {
            change.Paths.Add(path);
            Attempt(path, change, () => Read(path, change));
        }

        return change;
    }

    /// <summary>Takes the damaged databases out of a change.</summary>
    public void Verify(ChangeSet change)
    {
        foreach (var file in change.Databases)
            Attempt(file.Path, change, () => catalog.Verify(file));
        change.Databases.RemoveAll(file => change.Refused.Contains(file.Path));
    }

    /// <summary>Notes that these files are in force, so that their next fault is news.</summary>
    public void ForgetFailures(IEnumerable<string> paths)
    {
        foreach (var path in paths)
            _reported.Remove(path);
    }

    public void ReportFailure(string path, Exception fault)
    {
        var failure = fault as FailureException ?? DatabaseFile.Failure(path, fault);
        watch.RetryAfter(failure.InnerException, path);

        // A file that is being written may only look bad, and will be read again.
        var stamp = FileStamp.Of(path);
        if (!watch.IsAsReported(path) || (_reported.TryGetValue(path, out var reported) && reported == stamp))
            return;

        _reported[path] = stamp;
        if (path == policyFile)
        {
            PolicyFailures++;
            log.Error("policy_reload_failed", $"{failure.Message} The last good policies stay in force.");
        }
        else
        {
            DatabaseFailures++;
            log.Error("database_reload_failed", $"{failure.Message} The databases loaded before keep serving.");
        }
    }

    private void Read(string path, ChangeSet change)
    {
        if (path == policyFile)
        {
            var policies = PolicyFile.Read(path);
            RequireUnchanged(path);
            change.Policies = policies;
        }
        else if (File.Exists(path) || databaseFiles.IsNamed(path))
        {
            var file = catalog.Open(path);
            RequireUnchanged(path);
            change.Databases.Add(file);
        }
        else
        {
            change.Gone.Add(path);
        }
    }

    private void RequireUnchanged(string path)
    {
        if (!watch.IsAsReported(path))
            throw new FailureException($"{path} changed while it was being read.");
    }

    private void Attempt(string path, ChangeSet change, Action step)
    {
        try
        {
            step();
        }
        catch (Exception fault)
        {
            change.Refused.Add(path);
            ReportFailure(path, fault);
        }
    }
}
