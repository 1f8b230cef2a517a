using FastGeo.Databases;
using FastGeo.Policies;

namespace FastGeo.Reloading;

/// <summary>
/// The databases and the policies that are in force together. A request reads it once, so no verdict comes from the
/// rules of one version and the data of another.
/// </summary>
internal sealed record Snapshot(DatabaseSet Databases, PolicySet Policies);
