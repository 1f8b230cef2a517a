using FastGeo.Lookup.Databases;

namespace FastGeo.Reloading;

/// <summary>Frees the memory of retired databases. Lookups make no garbage, so no collection would come by itself.</summary>
internal sealed class Reclaimer
{
    private const long RetryMilliseconds = 2000;

    private readonly List<WeakReference> _retired = [];
    private long _lastCollection;

    public void Retire(IEnumerable<Database> databases) =>
        _retired.AddRange(databases.Select(database => new WeakReference(database)));

    public void Collect()
    {
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        GC.WaitForPendingFinalizers();
        _retired.RemoveAll(database => !database.IsAlive);
        _lastCollection = Environment.TickCount64;
    }

    /// <summary>A request may still have been reading a database at the last collection.</summary>
    public void CollectIfAnyRetired()
    {
        if (_retired.Count > 0 && Environment.TickCount64 - _lastCollection > RetryMilliseconds)
            Collect();
    }
}
