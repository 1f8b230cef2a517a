using FastGeo.Databases;
using FastGeo.Lists;
using FastGeo.Policies;

namespace FastGeo.Reloading;

/// <summary>Files that changed together, and have been loaded but not yet activated.</summary>
internal sealed class ChangeSet
{
    /// <summary>Every file in the change, whether it was loaded, removed or refused.</summary>
    public HashSet<string> Paths { get; } = [];

    public List<DatabaseFile> Databases { get; } = [];

    public List<ListFile> Lists { get; } = [];

    /// <summary>The new policies, or null if the policy file is not part of this change or was refused.</summary>
    public IReadOnlyList<Policy>? Policies { get; set; }

    /// <summary>The database files that have been removed from their folder.</summary>
    public List<string> Gone { get; } = [];

    /// <summary>The files that could not be loaded.</summary>
    public List<string> Refused { get; } = [];

    /// <summary>Removes the given refused files from the change.</summary>
    public void RemoveRefused(IReadOnlyList<string> refused)
    {
        Paths.ExceptWith(refused);
        Refused.RemoveAll(refused.Contains);
    }

    /// <summary>Merges in another change, which must cover different files.</summary>
    public void Add(ChangeSet other)
    {
        Paths.UnionWith(other.Paths);
        Databases.AddRange(other.Databases);
        Lists.AddRange(other.Lists);
        Policies ??= other.Policies;
        Gone.AddRange(other.Gone);
        Refused.AddRange(other.Refused);
    }
}
