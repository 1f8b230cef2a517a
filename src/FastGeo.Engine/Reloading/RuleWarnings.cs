using FastGeo.Diagnostics;
using FastGeo.Policies;

namespace FastGeo.Reloading;

/// <summary>
/// Logs warnings about contradictory conditions and missing fields, whenever the policies or databases have changed.
/// </summary>
internal sealed class RuleWarnings(Reloader reloader, Log log)
{
    // The policies and databases that were last checked. The references are weak so that replaced databases can be
    // collected.
    private WeakReference[] _lastChecked = [];

    public void RunIfChanged()
    {
        var snapshot = reloader.Current;
        object[] parts = [snapshot.Policies, .. snapshot.Databases.Searched];
        if (parts.SequenceEqual(_lastChecked.Select(part => part.Target)))
            return;

        _lastChecked = Array.ConvertAll(parts, part => new WeakReference(part));
        var policies = snapshot.Policies.All.Select(each => each.Policy);
        foreach (var warning in Policy.WarningsFor(policies, snapshot.Databases))
            log.Warn("condition_doubtful", warning);
    }
}
