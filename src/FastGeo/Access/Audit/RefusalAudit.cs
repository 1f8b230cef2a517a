using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using FastGeo.Access.Tokens;

namespace FastGeo.Access.Audit;

/// <summary>
/// Counts refused requests by cause and token. The counts are logged at most once a minute, so that a flood of requests
/// cannot fill the disk.
/// </summary>
internal sealed class RefusalAudit(AuditLog audit, TimeProvider clock)
{
    // Once there are this many counters, refusals for further tokens are counted by cause only.
    private const int MaxSums = 32;
    private static readonly TimeSpan Interval = TimeSpan.FromMinutes(1);

    private readonly ConcurrentDictionary<(Verdict Verdict, Token? Token), StrongBox<long>> _sums = new();
    private int _size;
    private DateTimeOffset _lastWritten;

    public void Count(Verdict verdict, Token? token)
    {
        if (!_sums.TryGetValue((verdict, token), out var sum))
        {
            var named = TryReserveSum() ? token : null;
            sum = _sums.GetOrAdd((verdict, named), static _ => new());
        }

        Interlocked.Increment(ref sum.Value);
    }

    /// <summary>
    /// Queues the counts for the audit log if a minute has passed since the last ones, or immediately if
    /// <paramref name="all"/> is true.
    /// </summary>
    public void Flush(bool all)
    {
        lock (_sums)
        {
            var now = clock.GetUtcNow();
            if (!all && now - _lastWritten < Interval)
                return;

            List<AuditEvent> events = [];
            foreach (var (key, sum) in _sums)
            {
                // Remove a counter that has not been used since the last flush, to make room for another.
                if (Volatile.Read(ref sum.Value) == 0)
                    _sums.TryRemove(key, out _);
                var count = Interlocked.Exchange(ref sum.Value, 0);
                if (count > 0)
                    events.Add(EventOf(key.Verdict, key.Token, count, now));
            }

            _size = _sums.Count;
            if (events.Count > 0)
                _lastWritten = now;
            audit.Add(events);
        }
    }

    private static AuditEvent EventOf(Verdict verdict, Token? token, long count, DateTimeOffset now) =>
        new(now, AuditEvent.Refused)
        {
            Code = verdict switch
            {
                Verdict.Forbidden => "forbidden",
                Verdict.RateLimited => "rate_limited",
                Verdict.QuotaExceeded => "quota_exceeded",
                _ => "unauthorized",
            },
            TokenId = token?.Id,
            User = token?.Terms.User,
            Count = count,
        };

    private bool TryReserveSum()
    {
        if (Volatile.Read(ref _size) >= MaxSums)
            return false;
        var size = Interlocked.Increment(ref _size);
        return size <= MaxSums;
    }
}
