using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;

namespace FastGeo.Hosting;

/// <summary>Opens the engine when the application starts, or earlier if something asks for it.</summary>
/// <remarks>
/// The engine stays open until the services are disposed, so that requests can finish during a shutdown.
/// </remarks>
internal sealed class EngineHost : IHostedLifecycleService, IAsyncDisposable
{
    private readonly CancellationTokenSource _abandoned = new();
    private readonly Lazy<Task<GeoEngine>> _opening;

    public EngineHost(IOptions<GeoOptions> options, IHostEnvironment environment, ILoggerFactory loggers) =>
        _opening = new(() =>
        {
            options.Value.Logger ??= loggers.CreateLogger("FastGeo");
            RelativePaths.Resolve(options.Value, environment.ContentRootPath);
            return GeoEngine.OpenAsync(options.Value, _abandoned.Token);
        });

    /// <summary>
    /// The engine. The constructor of a hosted service may need it before the start, and then this blocks. That cannot
    /// deadlock, because the engine opens on threads of its own.
    /// </summary>
    public GeoEngine Engine => _opening.Value.GetAwaiter().GetResult();

    public Task StartingAsync(CancellationToken cancellationToken) => _opening.Value.WaitAsync(cancellationToken);

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    // The container calls this once for each registration, so it must be safe to repeat.
    public async ValueTask DisposeAsync()
    {
        await _abandoned.CancelAsync().ConfigureAwait(false);
        if (!_opening.IsValueCreated)
            return;

        Task opening = _opening.Value;
        await opening.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (opening.IsCompletedSuccessfully)
            await Engine.DisposeAsync().ConfigureAwait(false);
    }
}
