namespace FastGeo.Access.Usage;

/// <summary>
/// One token's usage on one day: the count made by this process (<see cref="Own"/>), plus the counts of earlier runs
/// and other replicas (<see cref="Elsewhere"/>).
/// </summary>
internal sealed class DayCount(DateOnly day)
{
    private long _own;
    private long _elsewhere;

    public DateOnly Day => day;

    public long Own => Volatile.Read(ref _own);

    public long Elsewhere => Volatile.Read(ref _elsewhere);

    public long Total => Own + Elsewhere;

    /// <summary>How much of <see cref="Own"/> is in the usage file.</summary>
    public long Saved { get; set; }

    /// <summary>How much of <see cref="Own"/> Redis has acknowledged.</summary>
    public long SentToRedis { get; set; }

    public void Add(long amount) => Interlocked.Add(ref _own, amount);

    /// <summary>Adds an amount if the total stays within a limit, in a compare-and-swap loop.</summary>
    public bool TryAdd(long amount, long limit, out long remaining)
    {
        while (true)
        {
            var own = Own;
            remaining = Math.Max(0, limit - Elsewhere - own);
            if (amount > remaining)
                return false;
            var seen = Interlocked.CompareExchange(ref _own, own + amount, own);
            if (seen == own)
            {
                remaining -= amount;
                return true;
            }
        }
    }

    /// <summary>
    /// Updates <see cref="Elsewhere"/> from a store's value. The count never decreases, so a store that has lost data
    /// cannot give quota back.
    /// </summary>
    public void RaiseElsewhereTo(long elsewhere)
    {
        var known = Elsewhere;
        while (elsewhere > known)
        {
            var seen = Interlocked.CompareExchange(ref _elsewhere, elsewhere, known);
            if (seen == known)
                return;
            known = seen;
        }
    }
}
