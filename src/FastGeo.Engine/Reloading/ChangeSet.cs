using FastGeo.Databases;
using FastGeo.Policies;

namespace FastGeo.Reloading;

/// <summary>Files that changed together, loaded aside and not yet in force.</summary>
internal sealed class ChangeSet
{
    /// <summary>Every file of the change, whatever became of it.</summary>
    public HashSet<string> Paths { get; } = [];

    public List<DatabaseFile> Databases { get; } = [];

    /// <summary>Null if the policy file is not among them, or was refused.</summary>
    public IReadOnlyList<Policy>? Policies { get; set; }

    /// <summary>The files that have left their folder.</summary>
    public List<string> Gone { get; } = [];

    /// <summary>The files that could not be loaded.</summary>
    public List<string> Refused { get; } = [];

    /// <summary>Forgets files that were refused.</summary>
    public void LeaveOut(IReadOnlyList<string> refused)
    {
        Paths.ExceptWith(refused);
        Refused.RemoveAll(refused.Contains);
    }

    /// <summary>Adds a change to other files.</summary>
    public void Add(ChangeSet other)
    {
        Paths.UnionWith(other.Paths);
        Databases.AddRange(other.Databases);
        Policies ??= other.Policies;
        Gone.AddRange(other.Gone);
        Refused.AddRange(other.Refused);
    }
}
