using FastGeo.Http.Dispatch;
using FastGeo.Http.Messages;
using FastGeo.Summaries;
using FastGeo.Telemetry;

namespace FastGeo.Http.Monitoring;

/// <summary>Records the completed requests of both lanes, for the metrics and the access log.</summary>
internal sealed class Traffic(RouteTable routes, Proxies proxies, AccessLog? accessLog)
{
    private readonly RequestCounters _counters = new();

    /// <summary>Starts counting a batch of requests that are handled together on this thread.</summary>
    public Tally Begin(LaneKind lane) => new(_counters.Local, accessLog, lane);

    /// <summary>Returns the request's details for the access log, or null if the access log is off.</summary>
    public AccessLog.Caller? CallerOf(in Request request)
    {
        if (accessLog is null)
            return null;
        var address = proxies.ClientOf(request) ?? request.Peer;
        return new(request.RequestTime.Utc, address, MethodOf(request));
    }

    public void WriteMetrics(PrometheusText text)
    {
        _counters.Write(routes.All, text);
        text.Counter(
            "fastgeo_access_log_dropped_total",
            "Access log lines lost to a full queue or a failed write.",
            accessLog?.Dropped ?? 0
        );
    }

    private static string MethodOf(in Request request) =>
        request.Verb switch
        {
            Verb.Get => request.IsHead ? "HEAD" : "GET",
            Verb.Post => "POST",
            Verb.Delete => "DELETE",
            _ => "OTHER",
        };

    /// <summary>
    /// Counts a batch of requests. Their responses are sent together, so all are recorded with the same duration.
    /// </summary>
    public ref struct Tally(RequestCounters.Stripe counters, AccessLog? accessLog, LaneKind lane)
    {
        private readonly RequestCounters.Stripe _counters = counters;
        private int _count;

        public void Count(Exchange exchange, AccessLog.Caller? caller)
        {
            var status = exchange.Reply.Status;
            _count++;
            _counters.CountAnswer(exchange.Route, status, lane);
            if (caller is { } known)
            {
                accessLog!.Add(
                    new(
                        known,
                        exchange.Route?.Template,
                        exchange.LookupAddress,
                        exchange.Decision,
                        status,
                        exchange.Token,
                        lane
                    )
                );
            }
        }

        public readonly void End(TimeSpan elapsed, Workspace workspace)
        {
            _counters.CountDurations(_count, elapsed);
            _counters.CountCacheUse(workspace.CacheHits, workspace.CacheMisses);
            workspace.CacheHits = 0;
            workspace.CacheMisses = 0;
        }
    }
}
