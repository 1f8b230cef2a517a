using System.Globalization;
using FastGeo.Lookup;
using FastGeo.Telemetry;

namespace FastGeo.Http;

internal enum LaneKind
{
    Fast,
    Kestrel,
}

/// <summary>Counts the requests of both lanes, and passes them to the access log.</summary>
internal sealed class Traffic(RouteTable routes, Proxies proxies, AccessLog? accessLog)
{
    private const int MaxRoutes = 47,
        Lanes = 2;
    private static readonly int[] Statuses =
    [
        200,
        404,
        401,
        400,
        204,
        429,
        201,
        402,
        403,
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
    private static readonly int BucketsAt = (MaxRoutes + 1) * Statuses.Length * Lanes,
        TicksAt = BucketsAt + BucketMicroseconds.Length + 1,
        HitsAt = TicksAt + 1,
        MissesAt = HitsAt + 1;

    private readonly StripedCounters _counters = new(MissesAt + 1);

    /// <summary>Starts counting requests that are answered together on this thread.</summary>
    public Tally Begin(LaneKind lane) => new(this, _counters.Local, lane);

    public void WriteMetrics(PrometheusText text)
    {
        text.Family("fastgeo_requests_total", "counter", "Requests answered, by route, status and lane.");
        var samples =
            from route in routes.All.Append(null)
            from status in Statuses
            from lane in Enum.GetValues<LaneKind>()
            group _counters.Sum(IndexOf(route, status, lane)) by (Route: route?.Template ?? "unknown", status, lane);
        foreach (var sample in samples.Where(counts => counts.Sum() > 0))
        {
            text.Sample(
                sample.Sum(),
                ("route", sample.Key.Route),
                ("status", $"{sample.Key.status}"),
                ("lane", NameOf(sample.Key.lane))
            );
        }

        text.Family(
            "fastgeo_request_duration_seconds",
            "histogram",
            "Time from reading a request to having its answer ready to send."
        );
        long count = 0;
        for (var bucket = 0; bucket <= BucketMicroseconds.Length; bucket++)
        {
            var bound =
                bucket < BucketMicroseconds.Length
                    ? (BucketMicroseconds[bucket] / 1e6m).ToString(CultureInfo.InvariantCulture)
                    : "+Inf";
            text.Sample("_bucket", count += _counters.Sum(BucketsAt + bucket), ("le", bound));
        }

        text.Sample("_sum", TimeSpan.FromTicks(_counters.Sum(TicksAt)).TotalSeconds).Sample("_count", count);
        text.Family("fastgeo_cache_hits_total", "counter", "Records served from the cache.")
            .Sample(_counters.Sum(HitsAt));
        text.Family("fastgeo_cache_misses_total", "counter", "Records decoded from a database.")
            .Sample(_counters.Sum(MissesAt));
        text.Family(
                "fastgeo_access_log_dropped_total",
                "counter",
                "Access log lines lost to a full queue or a failed write."
            )
            .Sample(accessLog?.Dropped ?? 0);
    }

    /// <summary>What the access log keeps of a request, or null when there is no such log.</summary>
    public AccessLog.Caller? CallerOf(in Request request) =>
        accessLog is null
            ? null
            : new(
                request.Moment.Utc,
                proxies.ClientOf(request) ?? request.Peer,
                request.IsHead
                    ? "HEAD"
                    : request.Verb switch
                    {
                        Verb.Get => "GET",
                        Verb.Post => "POST",
                        Verb.Delete => "DELETE",
                        _ => "OTHER",
                    }
            );

    private static string NameOf(LaneKind lane) => lane == LaneKind.Fast ? "fast" : "kestrel";

    private static int IndexOf(Route? route, int status, LaneKind lane)
    {
        var slot = 0;
        while (slot < Statuses.Length - 1 && Statuses[slot] != status)
            slot++;
        return ((((route?.Index ?? MaxRoutes) * Statuses.Length) + slot) * Lanes) + (int)lane;
    }

    private void Log(AccessLog.Caller caller, Reply reply, LaneKind lane) =>
        accessLog!.Add(new(caller, reply.Route?.Template, reply.Subject, reply.Status, reply.Token, NameOf(lane)));

    /// <summary>Requests that were read together are sent together, so they share one reading of the clock.</summary>
    public ref struct Tally(Traffic traffic, Span<long> counters, LaneKind lane)
    {
        private readonly Span<long> _counters = counters;
        private int _count;

        public void Count(Reply reply, AccessLog.Caller? caller)
        {
            _count++;
            Interlocked.Increment(ref _counters[IndexOf(reply.Route, reply.Status, lane)]);
            if (caller is not null)
                traffic.Log(caller.Value, reply, lane);
        }

        public readonly void End(TimeSpan elapsed, Workspace workspace)
        {
            var bucket = 0;
            while (
                bucket < BucketMicroseconds.Length
                && elapsed.Ticks > BucketMicroseconds[bucket] * TimeSpan.TicksPerMicrosecond
            )
            {
                bucket++;
            }

            Interlocked.Add(ref _counters[BucketsAt + bucket], _count);
            Interlocked.Add(ref _counters[TicksAt], elapsed.Ticks * _count);
            Interlocked.Add(ref _counters[HitsAt], workspace.CacheHits);
            Interlocked.Add(ref _counters[MissesAt], workspace.CacheMisses);
            (workspace.CacheHits, workspace.CacheMisses) = (0, 0);
        }
    }
}
