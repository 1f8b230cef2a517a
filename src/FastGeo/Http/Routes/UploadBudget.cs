using FastGeo.Http.Memory;

namespace FastGeo.Http.Routes;

/// <summary>Thrown when an upload is stopped because there is no memory for it.</summary>
internal sealed class UploadRefusedException(string message) : Exception(message);

/// <summary>
/// The memory that large request bodies share. Each upload's lease covers only the bytes received so far, so a slow
/// upload holds little.
/// </summary>
/// <remarks>
/// Uploads would deadlock if each held some memory and waited for more. So when the shared bytes run out, one upload at
/// a time may use a reserve that fits the largest body. If other uploads still have to wait, a slow upload is evicted
/// to free its memory.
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

    /// <summary>
    /// Creates an upload budget of up to three quarters of the client budget. One body may take up to half of the
    /// client budget.
    /// </summary>
    public static UploadBudget Within(ClientBudget clients, TimeProvider clock)
    {
        var bytes = Math.Min(Limits.UploadBytes, clients.LimitBytes / 4 * 3);
        var reserve = (int)Math.Min(Limits.BulkBytes, clients.LimitBytes / 2);
        return new(bytes - reserve, reserve, clock);
    }

    public Lease CreateLease(CancellationToken aborted) => new(this, clock.GetTimestamp(), aborted);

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

    private void Release(Lease lease)
    {
        lock (_leases)
        {
            _leases.Remove(lease);
            _taken -= lease.Bytes;
            if (_inReserve == lease)
                _inReserve = null;
        }
    }

    /// <summary>The memory that one request holds, until its response is complete.</summary>
    public sealed class Lease(UploadBudget uploads, long started, CancellationToken aborted) : IDisposable
    {
        private readonly CancellationTokenSource _stop = CancellationTokenSource.CreateLinkedTokenSource(aborted);

        /// <summary>Cancelled when the client disconnects or the upload is evicted.</summary>
        public CancellationToken Stopped => _stop.Token;

        public bool IsEvicted { get; private set; }

        public long Bytes { get; set; }

        /// <summary>
        /// When the upload started, or last had to wait for memory. A wait restarts the timer, since it does not mean
        /// that the client is slow.
        /// </summary>
        public long Started { get; set; } = started;

        public bool IsAwaitingClient { get; set; }

        /// <exception cref="UploadRefusedException">No memory became free in time.</exception>
        public ValueTask TakeAsync(long bytes) => uploads.TakeAsync(this, bytes);

        /// <summary>Marks the body as fully received, so that the lease can no longer be evicted.</summary>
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
            uploads.Release(this);
            _stop.Dispose();
        }
    }
}
