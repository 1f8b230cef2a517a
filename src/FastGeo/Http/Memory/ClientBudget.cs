using System.Collections.Concurrent;
using FastGeo.Diagnostics;
using FastGeo.Telemetry;

namespace FastGeo.Http.Memory;

/// <summary>
/// The memory that all clients together may make the server hold. Past it, some are shed: their connections are reset.
/// </summary>
internal sealed class ClientBudget(long limitBytes, Log log)
{
    // The rest is for the databases and their caches, twice over during a reload, and for garbage.
    private const int MemoryDivisor = 3;
    private const string ShedEvent = "clients_shed";
    private static readonly TimeSpan CalmAfter = TimeSpan.FromMinutes(1);

    private readonly ConcurrentDictionary<ClientAccount, bool> _accounts = new();
    private readonly object _overLimit = new();
    private long _heldBytes;
    private long _unfreedBytes;
    private long _shed;

    public long LimitBytes => limitBytes;

    public long HeldBytes => Volatile.Read(ref _heldBytes);

    /// <summary>Whether memory is being taken faster than shedding frees it.</summary>
    public bool IsFarOverLimit => HeldBytes + Volatile.Read(ref _unfreedBytes) > limitBytes + Margin;

    private long Margin => limitBytes / 8;

    /// <summary>A budget sized by the heap's limit, which follows a container's; or else by the machine's memory.</summary>
    public static ClientBudget WithinMemoryLimit(Log log) =>
        new(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / MemoryDivisor, log);

    /// <summary>Starts the thread that sheds. Those who add to the budget hold locks, and so cannot do it.</summary>
    public void StartShedding(CancellationToken stopping) =>
        new Thread(() => ShedWhenOverLimit(stopping)) { Name = "shedding", IsBackground = true }.UnsafeStart();

    /// <summary>Notes that an account has gone from holding one amount to another.</summary>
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

    /// <summary>Sheds until an eighth of the budget is free, first those who hold most and have waited longest.</summary>
    /// <remarks>
    /// An idle connection is mostly a proxy's spare one, which is not failing to make progress. So idle connections
    /// are shed only while they hold more than half of the budget.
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

    /// <summary>Resets one connection, and returns how much it held.</summary>
    public long Shed(ClientAccount account)
    {
        var freed = account.Abort();
        if (freed > 0)
            Interlocked.Increment(ref _shed);
        return freed;
    }

    /// <summary>Counts memory that a closed connection has yet to give back. Shedding more would not free it.</summary>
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
            return HeldBytes > limitBytes || Monitor.Wait(_overLimit, CalmAfter);
    }
}
