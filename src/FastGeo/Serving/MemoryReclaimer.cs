using System.Runtime.CompilerServices;
using FastGeo.Databases;
using FastGeo.Http.Memory;

namespace FastGeo.Serving;

/// <summary>
/// Starts a garbage collection when it would free a lot of memory: after a database has been replaced, or after many
/// clients have disconnected. Lookups allocate nothing, so no collection would start by itself.
/// </summary>
internal sealed class MemoryReclaimer(GeoEngine engine, ClientBudget clients)
{
    private const long WorthwhileBytes = 32 << 20;
    private const long MinCooldownMilliseconds = 2000;

    // A collection pauses every request, so wait this many times the pause before collecting for growth again.
    private const int CooldownToPauseRatio = 200;

    private readonly List<WeakReference> _retired = [];
    private List<Database> _active = [];
    private long _baselineBytes;
    private long _cooldownEnd;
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
        // The more memory clients hold, the longer a collection takes, so the more it must free to be worthwhile.
        var hasGrown = now >= _cooldownEnd && OwnBytes - _baselineBytes > WorthwhileBytes + (2 * clients.HeldBytes);
        if (!hasRetired && !hasGrown)
            return;

        // Only this mode returns the freed memory to the system.
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        var pause = Environment.TickCount64 - now;
        GC.WaitForPendingFinalizers();
        _baselineBytes = OwnBytes;
        _cooldownEnd = now + Math.Max(MinCooldownMilliseconds, CooldownToPauseRatio * pause);

        // Back off between retries, since a slow export may keep reading a replaced database for hours.
        _retryAt = now + _retryDelay;
        _retryDelay = Math.Min(2 * _retryDelay, TimeSpan.MillisecondsPerMinute);
    }

    // Not inlined, so that no reference to a replaced database is still on the stack during the collection.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void NoteRetiredDatabases()
    {
        // Skip overrides, which are usually too small to matter. A large one is caught by the check for growth.
        var active = engine.Current.Databases.All.Where(database => !database.IsOverride).ToList();
        foreach (var database in _active.Except(active))
        {
            _retired.Add(new(database));
            _retryAt = 0;
            _retryDelay = MinCooldownMilliseconds;
        }

        _active = active;
    }
}
