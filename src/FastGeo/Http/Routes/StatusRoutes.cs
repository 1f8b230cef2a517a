using FastGeo.Access;
using FastGeo.Http.Dispatch;
using FastGeo.Http.Memory;
using FastGeo.Http.Messages;
using FastGeo.Http.Monitoring;
using FastGeo.Policies;
using FastGeo.Telemetry;
using Microsoft.AspNetCore.Http;

namespace FastGeo.Http.Routes;

/// <summary>Liveness, readiness and metrics.</summary>
internal sealed class StatusRoutes(
    GeoEngine engine,
    AccessControl access,
    Traffic traffic,
    ClientBudget clients,
    LineLogger logger,
    Readiness readiness
)
{
    public IEnumerable<Route> All =>
        [
            new(Verb.Get, "/healthz", Audience.Everyone) { Quick = (in _, exchange) => Ok(exchange.Reply) },
            new(Verb.Get, "/readyz", Audience.Everyone) { Slow = Ready },
            new(Verb.Get, "/metrics", Audience.With(Scopes.Metrics)) { Slow = Metrics },
        ];

    private static void Ok(Reply reply)
    {
        reply.Headers.Append(HeaderLines.NoStore);
        reply.Body.Append("{\"status\":\"ok\"}"u8);
        reply.Answer(200, HeaderLines.Json);
    }

    private static void WriteProcessMetrics(PrometheusText text)
    {
        var cpuSeconds = Environment.CpuUsage.TotalTime.TotalSeconds;
        // A precise count would stop every thread.
        var allocated = GC.GetTotalAllocatedBytes(precise: false);
        var pauseSeconds = GC.GetTotalPauseDuration().TotalSeconds;
        text.Family("fastgeo_build_info", "gauge", "The version of FastGeo.");
        text.Sample(1, ("version", Product.Version));
        text.Gauge("process_resident_memory_bytes", "Resident memory.", Environment.WorkingSet);
        text.Counter("process_cpu_seconds_total", "User and system CPU time.", cpuSeconds);
        text.Counter("fastgeo_allocated_bytes_total", "Bytes allocated on the managed heap.", allocated);
        text.Counter(
            "fastgeo_gc_pause_seconds_total",
            "Time for which garbage collections stopped all threads.",
            pauseSeconds
        );
    }

    private Func<HttpContext, Task> Ready(in Request request, Exchange exchange) =>
        async context =>
        {
            if (await readiness.NotReadyReasonAsync(context.RequestAborted) is { } cause)
                exchange.Fail(Errors.Unavailable(cause));
            else
                Ok(exchange.Reply);
        };

    private Func<HttpContext, Task> Metrics(in Request request, Exchange exchange) =>
        _ =>
        {
            var text = new PrometheusText(exchange.Reply.Body);
            traffic.WriteMetrics(text);
            clients.WriteMetrics(text);
            WriteDatabaseMetrics(text);
            WriteListMetrics(text);
            WriteDownloadMetrics(text);
            WritePolicyMetrics(text);
            WriteAccessMetrics(text);
            text.Counter(
                "fastgeo_log_dropped_total",
                "Messages lost while standard error was not being read.",
                logger.Dropped
            );
            WriteProcessMetrics(text);
            exchange.Reply.Answer(200, "Content-Type: text/plain; version=0.0.4; charset=utf-8\r\n"u8);
            return Task.CompletedTask;
        };

    private void WriteDatabaseMetrics(PrometheusText text)
    {
        var databases = engine.Current.Databases.All;
        text.Family("fastgeo_cache_bytes", "gauge", "Bytes of rendered records in each database's cache.");
        foreach (var database in databases)
            text.Sample(database.CacheBytes, ("database", database.Name));

        text.Family("fastgeo_database_build_timestamp_seconds", "gauge", "When each loaded database was built.");
        foreach (var database in databases)
            text.Sample(database.Reader.Metadata.BuildEpoch, ("database", database.Name));

        text.Counter(
            "fastgeo_database_reloads_total",
            "Changed database files that were swapped in.",
            engine.Reloader.DatabaseReloads
        );
        text.Counter(
            "fastgeo_database_reload_failures_total",
            "Changed database and list files that were refused.",
            engine.Reloader.DatabaseFailures
        );

        text.Family("fastgeo_override_info", "gauge", "Which of the databases are overrides.");
        foreach (var database in databases.Where(database => database.IsOverride))
            text.Sample(1, ("database", database.Name));
        text.Gauge(
            "fastgeo_override_bad_rows",
            "Rows of the overrides in force that were skipped.",
            engine.Reloader.Catalog.BadRows
        );
    }

    private void WriteListMetrics(PrometheusText text)
    {
        var lists = engine.Current.Lists.All;
        text.Family("fastgeo_list_networks", "gauge", "Networks on each list.");
        foreach (var list in lists)
            text.Sample(list.Networks.Count, ("list", list.Name));

        text.Family("fastgeo_list_updated_timestamp_seconds", "gauge", "When each list was last known to be current.");
        foreach (var list in lists)
            text.Sample(list.Updated?.ToUnixTimeSeconds() ?? 0, ("list", list.Name));

        text.Family("fastgeo_list_update_interval_seconds", "gauge", "How often each downloaded list is refreshed.");
        foreach (var list in lists.Select(list => list.Definition).Where(list => list.Urls.Count > 0))
            text.Sample(list.IntervalFor(engine.UpdateInterval).TotalSeconds, ("list", list.Name));
    }

    private void WriteDownloadMetrics(PrometheusText text)
    {
        // A list may have the same name as a database, and a label must not occur twice.
        text.Family("fastgeo_download_failures_total", "counter", "Downloads that failed or were refused.");
        foreach (var source in engine.DownloadFailures.GroupBy(each => each.Source, each => each.Count))
            text.Sample(source.Sum(), ("source", source.Key));
    }

    private void WritePolicyMetrics(PrometheusText text)
    {
        text.Family("fastgeo_policy_decisions_total", "counter", "Verdicts given, by policy.");
        foreach (var each in engine.Current.Policies.All)
        {
            foreach (var allows in (bool[])[true, false])
                text.Sample(each.CountOf(allows), ("policy", each.Policy.Name), ("verdict", Rule.NameOf(allows)));
        }

        text.Family("fastgeo_policy_report_only", "gauge", "Whether each policy only reports its verdicts.");
        foreach (var policy in engine.Current.Policies.All.Select(each => each.Policy))
            text.Sample(policy.IsReportOnly ? 1 : 0, ("policy", policy.Name));

        text.Gauge(
            "fastgeo_policies_outdated",
            "Whether the policy file was refused, so that older rules are in force.",
            engine.Reloader.HasOutdatedPolicies ? 1 : 0
        );
        text.Counter(
            "fastgeo_policy_reload_failures_total",
            "Changed policy files that were refused.",
            engine.Reloader.PolicyFailures
        );
    }

    private void WriteAccessMetrics(PrometheusText text)
    {
        var file = access.FileLoader;
        text.Gauge("fastgeo_tokens", "Tokens loaded, expired ones included.", access.Tokens.Current.All.Count);
        text.Counter(
            "fastgeo_token_file_faults_total",
            "Reads of the token file that failed or found bad lines.",
            file.FailedLoads
        );
        text.Gauge("fastgeo_token_file_bad_lines", "Lines of the token file that grant nothing.", file.BadLines);
        if (access.Replica is not { } replica)
            return;

        text.Gauge("fastgeo_redis_up", "Whether the last exchange with Redis succeeded.", replica.IsInSync ? 1 : 0);
        text.Counter(
            "fastgeo_redis_restores_total",
            "Losses in Redis that this replica has made good.",
            replica.Restores
        );
    }
}
