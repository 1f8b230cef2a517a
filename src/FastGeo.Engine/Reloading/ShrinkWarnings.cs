using FastGeo.Databases;
using FastGeo.Diagnostics;

namespace FastGeo.Reloading;

/// <summary>Warns when a reloaded database or list covers less than half of what the version before it did.</summary>
/// <remarks>Measuring a large database takes a while, so this runs after the reload and does not delay it.</remarks>
internal sealed class ShrinkWarnings(Reloader reloader, Log log)
{
    // The version of each database or list that was last measured. It is held weakly so that it can be collected.
    private readonly Dictionary<string, (WeakReference Version, Coverage Coverage)> _measured = [];
    private readonly WeakReference _lastSnapshot = new(target: null);

    public void RunIfChanged()
    {
        var snapshot = reloader.Current;
        if (ReferenceEquals(_lastSnapshot.Target, snapshot))
            return;

        _lastSnapshot.Target = snapshot;
        foreach (var database in snapshot.Databases.All)
        {
            Compare($"The database {database.Name}", "database_shrank", database.Reader, () =>
                Coverage.Of(database.Reader)
            );
        }

        foreach (var list in snapshot.Lists.All)
            Compare($"The list {list.Name}", "list_shrank", list.Networks, list.Networks.Measure);
    }

    private void Compare(string subject, string eventName, object version, Func<Coverage> measure)
    {
        var isKnown = _measured.TryGetValue(subject, out var earlier);
        if (isKnown && ReferenceEquals(earlier.Version.Target, version))
            return;

        var coverage = measure();
        _measured[subject] = (new(version), coverage);
        if (isKnown && coverage.DescribeShrinkingFrom(earlier.Coverage) is { } shrinking)
            log.Warn(eventName, $"{subject} now {shrinking}. It is in use all the same.");
    }
}
