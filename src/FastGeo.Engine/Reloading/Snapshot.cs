using FastGeo.Databases;
using FastGeo.Policies;

namespace FastGeo.Reloading;

/// <summary>
/// The databases and policies that are active together. A request reads the snapshot once, so a verdict never combines
/// the rules of one version with the data of another.
/// </summary>
internal sealed record Snapshot(DatabaseSet Databases, PolicySet Policies);
