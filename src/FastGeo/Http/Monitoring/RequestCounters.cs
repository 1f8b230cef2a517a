using System.Globalization;
using FastGeo.Diagnostics;
using FastGeo.Http.Dispatch;
using FastGeo.Telemetry;

namespace FastGeo.Http.Monitoring;

internal enum LaneKind
{
    Fast,
    Kestrel,
}

/// <summary>
/// Request metrics in one array of striped counters: responses, durations, and cache hits and misses.
/// </summary>
internal sealed class RequestCounters
{
    // One extra slot, at this index, counts requests that match no route.
    private const int MaxRoutes = 47;
    private const int Lanes = 2;

    // The most frequent come first. The last also counts any status that is not listed.
    private static readonly int[] Statuses =
    [
        200,
        404,
        401,
        400,
        204,
        429,
        403,
        201,
        304,
        402,
        405,
        408,
        409,
        413,
        499,
        503,
        500,
    ];
    private static readonly long[] BucketMicroseconds =
    [
        5,
        10,
        25,
        50,
        100,
        250,
        1000,
        5000,
        25_000,
        100_000,
        1_000_000,
        10_000_000,
    ];

    // The offset of each kind of counter. Response counts come first. The histogram has one extra bucket, for +Inf.
    private static readonly int BucketsAt = (MaxRoutes + 1) * Statuses.Length * Lanes;
    private static readonly int TicksAt = BucketsAt + BucketMicroseconds.Length + 1;
    private static readonly int HitsAt = TicksAt + 1;
    private static readonly int MissesAt = HitsAt + 1;

    private readonly StripedCounters _counters = new(MissesAt + 1);

    /// <summary>The counters of the processor that this thread is on.</summary>
    public Stripe Local => new(_counters.Local);

    public static string NameOf(LaneKind lane) => lane == LaneKind.Fast ? "fast" : "kestrel";

    public void Write(IReadOnlyList<Route> routes, PrometheusText text)
    {
        WriteAnswers(routes, text);
        WriteDurations(text);
        text.Counter("fastgeo_cache_hits_total", "Records served from the cache.", _counters.Sum(HitsAt));
        text.Counter("fastgeo_cache_misses_total", "Records decoded from a database.", _counters.Sum(MissesAt));
    }

    private static int IndexOf(Route? route, int status, LaneKind lane)
    {
        var statusSlot = 0;
        while (statusSlot < Statuses.Length - 1 && Statuses[statusSlot] != status)
            statusSlot++;
        var routeSlot = route?.Index ?? MaxRoutes;
        return (((routeSlot * Statuses.Length) + statusSlot) * Lanes) + (int)lane;
    }

    private static int BucketOf(TimeSpan duration)
    {
        var bucket = 0;
        foreach (var bound in BucketMicroseconds)
        {
            if (duration.Ticks <= bound * TimeSpan.TicksPerMicrosecond)
                break;
            bucket++;
        }

        return bucket;
    }

    private static string BoundOf(int bucket) =>
        bucket < BucketMicroseconds.Length
            ? (BucketMicroseconds[bucket] / 1e6m).ToString(CultureInfo.InvariantCulture)
            : "+Inf";

    // Routes that differ only in their method have the same labels, so their counts are summed into one sample.
    private void WriteAnswers(IReadOnlyList<Route> routes, PrometheusText text)
    {
        var samples =
            from route in routes.Append(null)
            from status in Statuses
            from lane in Enum.GetValues<LaneKind>()
            let count = _counters.Sum(IndexOf(route, status, lane))
            where count > 0
            group count by (Template: route?.Template ?? "unknown", status, lane);

        text.Family("fastgeo_requests_total", "counter", "Requests answered, by route, status and lane.");
        foreach (var counts in samples)
        {
            var (template, status, lane) = counts.Key;
            text.Sample(counts.Sum(), ("route", template), ("status", $"{status}"), ("lane", NameOf(lane)));
        }
    }

    private void WriteDurations(PrometheusText text)
    {
        const string Help = "Time from reading a request to having its answer ready to send.";
        text.Family("fastgeo_request_duration_seconds", "histogram", Help);
        long count = 0;
        for (var bucket = 0; bucket <= BucketMicroseconds.Length; bucket++)
        {
            count += _counters.Sum(BucketsAt + bucket);
            text.Sample("_bucket", count, ("le", BoundOf(bucket)));
        }

        text.Sample("_sum", TimeSpan.FromTicks(_counters.Sum(TicksAt)).TotalSeconds);
        text.Sample("_count", count);
    }

    public readonly ref struct Stripe(Span<long> counters)
    {
        private readonly Span<long> _counters = counters;

        public void CountAnswer(Route? route, int status, LaneKind lane) =>
            Interlocked.Increment(ref _counters[IndexOf(route, status, lane)]);

        public void CountDurations(int requests, TimeSpan each)
        {
            Interlocked.Add(ref _counters[BucketsAt + BucketOf(each)], requests);
            Interlocked.Add(ref _counters[TicksAt], each.Ticks * requests);
        }

        public void CountCacheUse(int hits, int misses)
        {
            Interlocked.Add(ref _counters[HitsAt], hits);
            Interlocked.Add(ref _counters[MissesAt], misses);
        }
    }
}
