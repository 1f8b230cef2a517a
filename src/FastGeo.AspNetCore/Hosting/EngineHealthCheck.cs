using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace FastGeo.Hosting;

/// <summary>Reports whether the engine answers from all the data that it should.</summary>
internal sealed class EngineHealthCheck(GeoEngine engine) : IHealthCheck
{
    public Task<HealthCheckResult> CheckHealthAsync(
        HealthCheckContext context,
        CancellationToken cancellationToken = default
    )
    {
        var current = engine.Current;
        var missingLists = current.Lists.All.Where(list => list.IsMissing);
        string[] problems =
        [
            .. engine.Reloader.RefusedFiles.Select(path => $"The latest {Path.GetFileName(path)} was refused."),
            .. engine.MissingDatabases.Select(path => $"{Path.GetFileName(path)} has not been downloaded."),
            .. missingLists.Select(list => $"The list {list.Name} has not been downloaded."),
        ];

        var names = string.Join(", ", current.Databases.All.Select(database => database.Name));
        var status = problems is [] ? HealthStatus.Healthy : HealthStatus.Degraded;
        return Task.FromResult(new HealthCheckResult(status, string.Join(' ', [.. problems, $"Using {names}."])));
    }
}
