using FastGeo.Endpoints;
using FastGeo.Hosting;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace FastGeo;

/// <summary>Adds FastGeo to an application's services.</summary>
public static class FastGeoServiceExtensions
{
    /// <summary>
    /// Adds a <see cref="GeoEngine"/>, with its <see cref="GeoOptions"/> from the configuration's section
    /// <c>FastGeo</c>. Relative paths start at the content root.
    /// </summary>
    /// <remarks>
    /// The engine opens before the server listens. A wrong option, a bad file or an endpoint's unknown policy stops the
    /// start with a <see cref="GeoException"/>.
    /// </remarks>
    public static IServiceCollection AddFastGeo(this IServiceCollection services)
    {
        ArgumentNullException.ThrowIfNull(services);
        if (services.Any(service => service.ServiceType == typeof(EngineHost)))
            return services;

        services.AddOptions<GeoOptions>().Configure<IConfiguration>(OptionsBinder.Bind);
        services.AddSingleton<EngineHost>();
        services.AddHostedService(provider => provider.GetRequiredService<EngineHost>());
        services.TryAddSingleton(provider => provider.GetRequiredService<EngineHost>().Engine);

        services.AddSingleton<PolicyGuard>();
        services.AddSingleton<MatcherPolicy, DynamicRouteMatcherPolicy>();
        services.AddSingleton<MatcherPolicy, GuardingMatcherPolicy>();
        services.AddSingleton<IStartupFilter, PolicyStartupCheck>();
        return services;
    }

    /// <inheritdoc cref="AddFastGeo(IServiceCollection)"/>
    /// <param name="services">The application's services.</param>
    /// <param name="configure">Changes the options after they have been read from the configuration.</param>
    public static IServiceCollection AddFastGeo(this IServiceCollection services, Action<GeoOptions> configure)
    {
        ArgumentNullException.ThrowIfNull(configure);
        return services.AddFastGeo().Configure(configure);
    }

    /// <summary>
    /// Adds the health check <c>fastgeo</c>. It is degraded while a changed file is refused or a download is missing,
    /// because the engine then answers from older or less data than it should.
    /// </summary>
    /// <param name="builder">The application's health checks.</param>
    /// <param name="tags">Tags by which a health endpoint can select this check.</param>
    public static IHealthChecksBuilder AddFastGeo(this IHealthChecksBuilder builder, params IEnumerable<string> tags)
    {
        ArgumentNullException.ThrowIfNull(builder);
        return builder.Add(
            new("fastgeo", provider => new EngineHealthCheck(provider.GetEngine()), HealthStatus.Unhealthy, tags)
        );
    }

    internal static GeoEngine GetEngine(this IServiceProvider? services) =>
        services?.GetService<GeoEngine>()
        ?? throw new InvalidOperationException("FastGeo is not set up. Call builder.Services.AddFastGeo().");
}
