using FastGeo.Http.Memory;

namespace FastGeo.Http.Routes;

/// <summary>An upload had to end, as there was no memory for it.</summary>
internal sealed class UploadRefusedException(string message) : Exception(message);

/// <summary>
/// The memory that large request bodies share. An upload takes only as much as it has sent, so a slow one holds little.
/// </summary>
/// <remarks>
/// Uploads that each held a part and waited for more would deadlock. So when the shared bytes run out, one upload at a
/// time may go on into a reserve that fits any body. If others must still wait, a slow upload gives way to them.
/// </remarks>
internal sealed class UploadBudget(long sharedBytes, int reserveBytes, TimeProvider clock)
{
    private static readonly TimeSpan MaxWait = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan SlowAfter = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan RetryInterval = TimeSpan.FromMilliseconds(20);

    private readonly HashSet<Lease> _leases = [];
    private long _taken;
    private Lease? _inReserve;

    /// <summary>The largest body, which is the size of the reserve.</summary>
    public int MaxBodyBytes => reserveBytes;

    /// <summary>Room of three quarters of the clients' budget, with bodies of up to half the budget.</summary>
    public static UploadBudget Within(ClientBudget clients, TimeProvider clock)
    {
        var bytes = Math.Min(Limits.UploadBytes, clients.LimitBytes / 4 * 3);
        var reserve = (int)Math.Min(Limits.BulkBytes, clients.LimitBytes / 2);
        return new(bytes - reserve, reserve, clock);
    }

    public Lease Enter(CancellationToken clientLeft) => new(this, clock.GetTimestamp(), clientLeft);

    private async ValueTask TakeAsync(Lease lease, long bytes)
    {
        var since = clock.GetTimestamp();
        while (!TryTake(lease, bytes))
        {
            if (clock.GetElapsedTime(since) > MaxWait)
            {
                throw new UploadRefusedException(
                    "Other large lists are filling the server's memory. Try again shortly."
                );
            }

            EvictOneSlowUpload();
            await Task.Delay(RetryInterval, clock, lease.Stopped);
        }
    }

    private bool TryTake(Lease lease, long bytes)
    {
        lock (_leases)
        {
            var taken = _taken - (_inReserve?.Bytes ?? 0);
            var fits = taken + bytes <= sharedBytes;
            if (!fits)
                _inReserve ??= lease;

            _leases.Add(lease);
            lease.IsAwaitingClient = fits || _inReserve == lease;
            if (!lease.IsAwaitingClient)
            {
                lease.Started = clock.GetTimestamp();
                return false;
            }

            lease.Bytes += bytes;
            _taken += bytes;
            return true;
        }
    }

    private void EvictOneSlowUpload()
    {
        lock (_leases)
        {
            if (_leases.Any(each => each.IsEvicted))
                return;

            var slow = _leases.Where(each => each.IsAwaitingClient && clock.GetElapsedTime(each.Started) > SlowAfter);
            slow.MaxBy(each => each.Bytes)?.Evict();
        }
    }

    private void Leave(Lease lease)
    {
        lock (_leases)
        {
            _leases.Remove(lease);
            _taken -= lease.Bytes;
            if (_inReserve == lease)
                _inReserve = null;
        }
    }

    /// <summary>What one request holds, until it has been answered.</summary>
    public sealed class Lease(UploadBudget uploads, long started, CancellationToken clientLeft) : IDisposable
    {
        private readonly CancellationTokenSource _stop = CancellationTokenSource.CreateLinkedTokenSource(clientLeft);

        /// <summary>The client has left, or the upload has been evicted.</summary>
        public CancellationToken Stopped => _stop.Token;

        public bool IsEvicted { get; private set; }

        public long Bytes { get; set; }

        /// <summary>When it last went on after a wait for room, since that wait is not the client's slowness.</summary>
        public long Started { get; set; } = started;

        public bool IsAwaitingClient { get; set; }

        /// <exception cref="UploadRefusedException">No room came free in time.</exception>
        public ValueTask TakeAsync(long bytes) => uploads.TakeAsync(this, bytes);

        /// <summary>The body is whole, so it can no longer be evicted.</summary>
        public void Finish()
        {
            lock (uploads._leases)
            {
                IsAwaitingClient = false;
                IsEvicted = false;
            }
        }

        public void Evict()
        {
            IsEvicted = true;
            _ = _stop.CancelAsync();
        }

        public void Dispose()
        {
            uploads.Leave(this);
            _stop.Dispose();
        }
    }
}
