using System.Runtime.CompilerServices;
using FastGeo.Databases;
using FastGeo.Http.Memory;

namespace FastGeo.Serving;

/// <summary>
/// Starts a garbage collection when that would give much memory back: after a database has been replaced, or after
/// many clients have left. Lookups make no garbage, so no collection would come by itself.
/// </summary>
internal sealed class MemoryReclaimer(GeoEngine engine, ClientBudget clients)
{
    private const long WorthwhileBytes = 32 << 20;
    private const long MinRestMilliseconds = 2000;

    // A collection stops every request, so a long one is followed by a rest this many times as long.
    private const int RestToPauseRatio = 200;

    private readonly List<WeakReference> _retired = [];
    private List<Database> _inForce = [];
    private long _ownBytesAtRest;
    private long _restsUntil;
    private long _retryAt;
    private long _retryDelay;

    private long OwnBytes => Environment.WorkingSet - clients.HeldBytes;

    public void CollectIfWorthwhile()
    {
        if (engine.Reloader.IsSwapping)
            return;

        var now = Environment.TickCount64;
        NoteRetiredDatabases();
        _retired.RemoveAll(database => !database.IsAlive);
        var hasRetired = _retired.Count > 0 && now >= _retryAt;
        // The more that clients hold, the longer a collection takes, and so the more it must gain.
        var hasGrown = now >= _restsUntil && OwnBytes - _ownBytesAtRest > WorthwhileBytes + (2 * clients.HeldBytes);
        if (!hasRetired && !hasGrown)
            return;

        // Only this mode returns the freed memory to the system.
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        var pause = Environment.TickCount64 - now;
        GC.WaitForPendingFinalizers();
        _ownBytesAtRest = OwnBytes;
        _restsUntil = now + Math.Max(MinRestMilliseconds, RestToPauseRatio * pause);

        // A slow export may go on reading a retired database for hours.
        _retryAt = now + _retryDelay;
        _retryDelay = Math.Min(2 * _retryDelay, TimeSpan.MillisecondsPerMinute);
    }

    // It is not inlined, so that no reference to a retired database is left on the stack for the collection.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void NoteRetiredDatabases()
    {
        // An override is mostly too small to matter. A large one shows as growth.
        var inForce = engine.Current.Databases.All.Where(database => !database.IsOverride).ToList();
        foreach (var database in _inForce.Except(inForce))
        {
            _retired.Add(new(database));
            _retryAt = 0;
            _retryDelay = MinRestMilliseconds;
        }

        _inForce = inForce;
    }
}
