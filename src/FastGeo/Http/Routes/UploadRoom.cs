using FastGeo.Http.Memory;

namespace FastGeo.Http.Routes;

/// <summary>An upload had to end, as there was no memory for it.</summary>
internal sealed class NoRoomException(string message) : Exception(message);

/// <summary>
/// The memory that large request bodies share. An upload takes only as much as it has sent, so a slow one holds little.
/// </summary>
/// <remarks>
/// Uploads that each held a part and waited for more would deadlock. So when the shared bytes run out, one upload at a
/// time may go on into a reserve that fits any body. If others must still wait, a slow upload gives way to them.
/// </remarks>
internal sealed class UploadRoom(long sharedBytes, int reserveBytes, TimeProvider clock)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan SlowAfter = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan RetryInterval = TimeSpan.FromMilliseconds(20);

    private readonly HashSet<Share> _shares = [];
    private long _taken;
    private Share? _inReserve;

    /// <summary>The largest body, which is the size of the reserve.</summary>
    public int MaxBodyBytes => reserveBytes;

    /// <summary>Room of three quarters of the clients' budget, with bodies of up to half the budget.</summary>
    public static UploadRoom Within(ClientBudget clients, TimeProvider clock)
    {
        var bytes = Math.Min(Limits.UploadBytes, clients.LimitBytes / 4 * 3);
        var reserve = (int)Math.Min(Limits.BulkBytes, clients.LimitBytes / 2);
        return new(bytes - reserve, reserve, clock);
    }

    public Share Enter(CancellationToken clientLeft) => new(this, clock.GetTimestamp(), clientLeft);

    private async ValueTask TakeAsync(Share share, long bytes)
    {
        var since = clock.GetTimestamp();
        while (!TryTake(share, bytes))
        {
            if (clock.GetElapsedTime(since) > Patience)
                throw new NoRoomException("Other large lists are filling the server's memory. Try again shortly.");

            EvictOneSlowUpload();
            await Task.Delay(RetryInterval, clock, share.Stopped);
        }
    }

    private bool TryTake(Share share, long bytes)
    {
        lock (_shares)
        {
            var taken = _taken - (_inReserve?.Bytes ?? 0);
            var fits = taken + bytes <= sharedBytes;
            if (!fits)
                _inReserve ??= share;

            _shares.Add(share);
            share.IsAwaitingClient = fits || _inReserve == share;
            if (!share.IsAwaitingClient)
            {
                share.Started = clock.GetTimestamp();
                return false;
            }

            share.Bytes += bytes;
            _taken += bytes;
            return true;
        }
    }

    private void EvictOneSlowUpload()
    {
        lock (_shares)
        {
            if (_shares.Any(each => each.IsEvicted))
                return;

            var slow = _shares.Where(each => each.IsAwaitingClient && clock.GetElapsedTime(each.Started) > SlowAfter);
            slow.MaxBy(each => each.Bytes)?.Evict();
        }
    }

    private void Leave(Share share)
    {
        lock (_shares)
        {
            _shares.Remove(share);
            _taken -= share.Bytes;
            if (_inReserve == share)
                _inReserve = null;
        }
    }

    /// <summary>What one request holds, until it has been answered.</summary>
    public sealed class Share(UploadRoom room, long started, CancellationToken clientLeft) : IDisposable
    {
        private readonly CancellationTokenSource _stop = CancellationTokenSource.CreateLinkedTokenSource(clientLeft);

        /// <summary>The client has left, or the upload has been evicted.</summary>
        public CancellationToken Stopped => _stop.Token;

        public bool IsEvicted { get; private set; }

        public long Bytes { get; set; }

        /// <summary>When it last went on after a wait for room, since that wait is not the client's slowness.</summary>
        public long Started { get; set; } = started;

        public bool IsAwaitingClient { get; set; }

        /// <exception cref="NoRoomException">No room came free in time.</exception>
        public ValueTask TakeAsync(long bytes) => room.TakeAsync(this, bytes);

        /// <summary>The body is whole, so it can no longer be evicted.</summary>
        public void Finish()
        {
            lock (room._shares)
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
            room.Leave(this);
            _stop.Dispose();
        }
    }
}
