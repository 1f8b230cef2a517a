using FastGeo.Diagnostics;
using FastGeo.Policies;

namespace FastGeo.Reloading;

/// <summary>Warns of conditions that can never hold, whenever the policies or the databases have changed.</summary>
internal sealed class RuleWarnings(Reloader reloader, Log log)
{
    // The reference is weak so that retired databases can be collected.
    private readonly WeakReference _surveyed = new(target: null);

    public void RunIfChanged()
    {
        var snapshot = reloader.Current;
        if (ReferenceEquals(_surveyed.Target, snapshot))
            return;

        _surveyed.Target = snapshot;
        var policies = snapshot.Policies.All.Select(each => each.Policy);
        foreach (var warning in Policy.WarningsFor(policies, snapshot.Databases))
            log.Warn("condition_doubtful", warning);
    }
}
