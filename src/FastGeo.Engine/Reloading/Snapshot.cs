using FastGeo.Databases;
using FastGeo.Lists;
using FastGeo.Policies;

namespace FastGeo.Reloading;

/// <summary>
/// The databases, lists and policies that are active together. A request reads the snapshot once, so a verdict never
/// combines the rules of one version with the data of another.
/// </summary>
internal sealed record Snapshot(DatabaseSet Databases, PolicySet Policies)
{
    /// <summary>
    /// The lists one by one. Lookups use their combined database, which is in <see cref="Databases"/>.
    /// </summary>
    public required ListSet Lists { get; init; }
}
