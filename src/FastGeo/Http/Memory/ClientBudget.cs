using System.Collections.Concurrent;
using FastGeo.Diagnostics;
using FastGeo.Telemetry;

namespace FastGeo.Http.Memory;

/// <summary>
/// Limits the total memory that the server holds for clients. Over the limit, some clients are shed, which means that
/// their connections are reset.
/// </summary>
internal sealed class ClientBudget(long limitBytes, Log log)
{
    // Clients get a third of the memory. The rest is for the databases and their caches (two copies during a reload),
    // and for garbage.
    private const int MemoryDivisor = 3;
    private const string ShedEvent = "clients_shed";
    private static readonly TimeSpan RecoveryDelay = TimeSpan.FromMinutes(1);

    private readonly ConcurrentDictionary<ClientAccount, bool> _accounts = new();
    private readonly object _overLimit = new();
    private long _heldBytes;
    private long _unfreedBytes;
    private long _shed;

    public long LimitBytes => limitBytes;

    public long HeldBytes => Volatile.Read(ref _heldBytes);

    /// <summary>Whether clients are allocating memory faster than shedding frees it.</summary>
    public bool IsFarOverLimit => HeldBytes + Volatile.Read(ref _unfreedBytes) > limitBytes + Margin;

    private long Margin => limitBytes / 8;

    /// <summary>
    /// Creates a budget from the GC heap limit, which follows a container's memory limit. Without a limit, uses the
    /// machine's memory.
    /// </summary>
    public static ClientBudget WithinMemoryLimit(Log log) =>
        new(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / MemoryDivisor, log);

    /// <summary>
    /// Starts the shedding thread. Code that charges the budget holds locks, so it cannot shed other connections
    /// itself.
    /// </summary>
    public void StartShedding(CancellationToken stopping) =>
        new Thread(() => ShedWhenOverLimit(stopping)) { Name = "shedding", IsBackground = true }.UnsafeStart();

    /// <summary>
    /// Records a change in the bytes that an account holds, and wakes the shedding thread if over the limit.
    /// </summary>
    public void Change(ClientAccount account, long before, long after)
    {
        if (before == 0)
            _accounts[account] = true;
        else if (after == 0)
            _accounts.TryRemove(account, out _);

        var held = Interlocked.Add(ref _heldBytes, after - before);
        if (held <= limitBytes)
            return;

        lock (_overLimit)
            Monitor.Pulse(_overLimit);
    }

    /// <summary>
    /// Sheds connections until an eighth of the budget is free, starting with those that hold the most and have stalled
    /// longest.
    /// </summary>
    /// <remarks>
    /// An idle connection is usually a spare in a proxy's pool, and not a stalled client. So idle connections are shed
    /// only while together they hold more than half of the budget.
    /// </remarks>
    public void ShedToTarget()
    {
        var now = Environment.TickCount64;
        var target = limitBytes - Margin;
        var worstFirst = _accounts
            .Select(each => each.Key)
            .OrderByDescending(each => each.ShedScoreAt(now))
            .ToLookup(each => each.IsIdle);

        var idleBytes = worstFirst[true].Sum(account => account.HeldBytes);
        foreach (var account in worstFirst[true].TakeWhile(_ => HeldBytes > target && idleBytes > limitBytes / 2))
            idleBytes -= Shed(account);
        foreach (var account in worstFirst[false].TakeWhile(_ => HeldBytes > target))
            Shed(account);
    }

    /// <summary>Resets one connection, and returns how many bytes it held.</summary>
    public long Shed(ClientAccount account)
    {
        var freed = account.Abort();
        if (freed > 0)
            Interlocked.Increment(ref _shed);
        return freed;
    }

    /// <summary>Counts memory that a closed connection has not yet released. More shedding would not free it.</summary>
    public void AddUnfreed(long bytes) => Interlocked.Add(ref _unfreedBytes, bytes);

    public void WriteMetrics(PrometheusText text)
    {
        text.Gauge("fastgeo_client_memory_bytes", "An estimate of the memory that clients hold.", HeldBytes);
        text.Gauge("fastgeo_client_memory_limit_bytes", "How much they may hold before some are shed.", limitBytes);
        text.Counter("fastgeo_clients_shed_total", "Connections reset to stay within that limit.", _shed);
    }

    private void ShedWhenOverLimit(CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            if (WaitUntilOverLimit())
            {
                log.WarnOnce(
                    ShedEvent,
                    $"Clients hold all {limitBytes >> 20} MB of their budget, so the largest and slowest are being cut off."
                );
                ShedToTarget();
            }
            else
            {
                log.Recovered(ShedEvent, "No client has been cut off for a minute.");
            }
        }
    }

    // Returns false after a minute within the limit.
    private bool WaitUntilOverLimit()
    {
        lock (_overLimit)
            return HeldBytes > limitBytes || Monitor.Wait(_overLimit, RecoveryDelay);
    }
}
