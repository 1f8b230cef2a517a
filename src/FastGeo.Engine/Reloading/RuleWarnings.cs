using FastGeo.Diagnostics;
using FastGeo.Policies;

namespace FastGeo.Reloading;

/// <summary>
/// Logs warnings about contradictory conditions and missing fields, whenever the policies or databases have changed.
/// </summary>
internal sealed class RuleWarnings(Reloader reloader, Log log)
{
    // The snapshot that was last checked. The reference is weak so that replaced databases can be collected.
    private readonly WeakReference _lastChecked = new(target: null);

    public void RunIfChanged()
    {
        var snapshot = reloader.Current;
        if (ReferenceEquals(_lastChecked.Target, snapshot))
            return;

        _lastChecked.Target = snapshot;
        var policies = snapshot.Policies.All.Select(each => each.Policy);
        foreach (var warning in Policy.WarningsFor(policies, snapshot.Databases))
            log.Warn("condition_doubtful", warning);
    }
}
