using FastGeo.Access;
using FastGeo.Access.Redis;
using FastGeo.Lookup;
using FastGeo.Telemetry;
using Microsoft.AspNetCore.Http;

namespace FastGeo.Http.Routes;

/// <summary>Liveness, readiness and metrics.</summary>
internal sealed class StatusRoutes(
    DatabaseCatalog catalog,
    TokenSources tokens,
    Replica? replica,
    Traffic traffic,
    Task<bool> verified
)
{
    public IEnumerable<Route> All =>
        [
            new(Verb.Get, "/healthz", Audience.Everyone) { Quick = (in _, reply) => Ok(reply) },
            new(Verb.Get, "/readyz", Audience.Everyone)
            {
                Slow = (in _, reply) => context => ReadyAsync(context, reply),
            },
            new(Verb.Get, "/metrics", Audience.With(Scopes.Metrics)) { Slow = (in _, reply) => _ => Metrics(reply) },
        ];

    private static void Ok(Reply reply)
    {
        reply.Headers.Append(Reply.NoStore);
        reply.Body.Append("{\"status\":\"ok\"}"u8);
        reply.Answer(200, Reply.Json);
    }

    // Verifying takes a moment after the start, so the probe waits for the verdict and spares its caller a retry.
    private async Task ReadyAsync(HttpContext context, Reply reply)
    {
        if (!await verified.WaitAsync(context.RequestAborted))
            reply.Fail(Errors.Unavailable("A database is damaged, and the server is stopping."));
        else if (replica is { HasLoaded: false })
            reply.Fail(Errors.Unavailable("The tokens have not yet been loaded from Redis."));
        else
            Ok(reply);
    }

    private Task Metrics(Reply reply)
    {
        var text = new PrometheusText(reply.Body);
        traffic.WriteMetrics(text);

        var databases = catalog.Current.All;
        text.Family("fastgeo_cache_bytes", "gauge", "Bytes of rendered records in each database's cache.");
        foreach (var database in databases)
            text.Sample(database.CacheBytes, ("database", database.Name));
        text.Family("fastgeo_database_build_timestamp_seconds", "gauge", "When each loaded database was built.");
        foreach (var database in databases)
            text.Sample(database.Reader.Metadata.BuildEpoch, ("database", database.Name));
        text.Family("fastgeo_database_reloads_total", "counter", "Changed database files that were swapped in.")
            .Sample(catalog.Reloads);
        text.Family("fastgeo_database_reload_failures_total", "counter", "Changed database files that were refused.")
            .Sample(catalog.FailedReloads);

        text.Family("fastgeo_tokens", "gauge", "Tokens loaded, expired ones included.")
            .Sample(tokens.Current.All.Count);
        text.Family(
                "fastgeo_token_file_faults_total",
                "counter",
                "Reads of the token file that failed or found bad lines."
            )
            .Sample(tokens.FileFaults);
        text.Family("fastgeo_token_file_bad_lines", "gauge", "Lines of the token file that grant nothing.")
            .Sample(tokens.BadLines);
        if (replica is not null)
        {
            text.Family("fastgeo_redis_up", "gauge", "Whether the last exchange with Redis succeeded.")
                .Sample(replica.IsInStep ? 1 : 0);
        }

        text.Family("process_resident_memory_bytes", "gauge", "Resident memory.").Sample(Environment.WorkingSet);
        text.Family("process_cpu_seconds_total", "counter", "User and system CPU time.")
            .Sample(Environment.CpuUsage.TotalTime.TotalSeconds);
        text.Family("fastgeo_allocated_bytes_total", "counter", "Bytes allocated on the managed heap.")
            .Sample(GC.GetTotalAllocatedBytes(precise: true));
        reply.Answer(200, "Content-Type: text/plain; version=0.0.4; charset=utf-8\r\n"u8);
        return Task.CompletedTask;
    }
}
