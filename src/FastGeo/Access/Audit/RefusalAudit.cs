using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace FastGeo.Access.Audit;

/// <summary>Sums refused requests by cause and token, and writes the sums at most once a minute, so that a flood cannot fill the disk.</summary>
internal sealed class RefusalAudit(AuditLog audit, TimeProvider clock)
{
    // Tokens beyond this many are summed together.
    private const int MaxSums = 32;
    private static readonly TimeSpan Interval = TimeSpan.FromMinutes(1);

    private readonly ConcurrentDictionary<(string Code, Token? Token), StrongBox<long>> _sums = new();
    private int _size;
    private DateTimeOffset _lastWritten;

    public void Count(string code, Token? token)
    {
        if (!_sums.TryGetValue((code, token), out var sum))
        {
            var named = Volatile.Read(ref _size) < MaxSums && Interlocked.Increment(ref _size) <= MaxSums;
            sum = _sums.GetOrAdd((code, named ? token : null), static _ => new());
        }

        Interlocked.Increment(ref sum.Value);
    }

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
                // A sum that stayed at zero for a whole interval makes room for another.
                if (Volatile.Read(ref sum.Value) == 0)
                    _sums.TryRemove(key, out _);
                if (Interlocked.Exchange(ref sum.Value, 0) is > 0 and var count)
                {
                    events.Add(
                        new(now, AuditEvent.Refused)
                        {
                            Code = key.Code,
                            TokenId = key.Token?.Id,
                            User = key.Token?.Terms.User,
                            Count = count,
                        }
                    );
                }
            }

            _size = _sums.Count;
            if (events.Count > 0)
                _lastWritten = now;
            audit.Append(events);
        }
    }
}
