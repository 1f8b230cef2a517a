using FastGeo.Access;
using FastGeo.Access.Audit;
using FastGeo.Background;
using FastGeo.Diagnostics;
using FastGeo.Http.Hosting;
using FastGeo.Http.Monitoring;
using FastGeo.Lists;
using FastGeo.Platform;
using FastGeo.Reloading;

namespace FastGeo.Serving;

/// <summary>Runs a server from start to stop: loads the data, listens, drains the requests, and saves state.</summary>
internal sealed class GeoServer
{
    private static readonly TimeSpan ReadinessInterval = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan SaveTimeout = TimeSpan.FromSeconds(8);
    private static readonly TimeSpan JobsTimeout = TimeSpan.FromMilliseconds(500);

    private readonly ServerOptions _options;
    private readonly Log _log;
    private readonly TimeProvider _clock;
    private readonly Certificate? _certificate;
    private readonly AccessLog? _accessLog;
    private readonly AccessControl _access;
    private readonly GeoEngine _engine;
    private readonly Application _application;

    /// <summary>Opens everything that the options name.</summary>
    /// <exception cref="FailureException">Something cannot be opened.</exception>
    public GeoServer(ServerOptions options)
    {
        _options = options;
        _log = options.Engine.Log;
        _clock = options.Engine.Clock;

        // Loading the databases takes most of the startup time, so everything else is opened in parallel.
        var loading = BackgroundJobs.RunOnNewThread(() => new GeoEngine(options.Engine));
        _certificate = options.Tls is { } tls ? new(tls.Certificate, tls.Key, _clock) : null;
        _accessLog = options.AccessLog is { } path ? new(path) : null;
        _accessLog?.Check();
        _access = new(options.Stores, options.PublicScopes, _log, _clock);
        _engine = loading.GetAwaiter().GetResult();
        _engine.Reloader.PoliciesChanged += names =>
            _access.Audit.Add([AuditEvent.OfChangedPolicies(names, _clock.GetUtcNow())]);
        _application = new(options, _engine, _access, _accessLog);
    }

    /// <summary>Serves until a signal says to stop.</summary>
    /// <exception cref="FailureException">The server cannot listen, or a database turns out to be damaged.</exception>
    public async Task RunAsync(Signals signals)
    {
        var jobs = new BackgroundJobs(_log);
        try
        {
            await ServeAsync(signals, jobs);
        }
        finally
        {
            // A job that hangs on a disk or on Redis must not keep the process alive.
            var stopping = Task.WhenAll(_engine.DisposeAsync().AsTask(), jobs.DisposeAsync().AsTask());
            await stopping.WaitAsync(JobsTimeout).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        _log.Info("stopped", "Stopped.");
    }

    private async Task ServeAsync(Signals signals, BackgroundJobs jobs)
    {
        var fastLane = _options.UsesFastLane ? _application.FastLane : null;
        await using var host = new WebHost(
            _options.Listeners,
            _certificate,
            fastLane,
            _application.KestrelLane,
            _application.Clients,
            _log
        );
        var stopping = signals.BeginServing(CheckFilesNow);

        var listeners = await host.StartAsync();
        var ownsProcess = ProcessContext.Current.OwnsProcess;
        if (ownsProcess)
            OutOfMemoryExit.Arm();
        _application.Clients.StartShedding(jobs.Stopping);
        Schedule(jobs);
        LogStart(listeners);

        var reclaimer = new MemoryReclaimer(_engine, _application.Clients);
        var starting = _engine.StartAsync(afterPoll: ownsProcess ? reclaimer.CollectIfWorthwhile : null);
        if (Systemd.IsListening)
            _ = NotifySystemdWhenReadyAsync();

        // If the engine fails to start, the server stops as it would for a signal.
        await Task.WhenAny(stopping, starting);
        if (!starting.IsFaulted)
            await stopping;

        Systemd.Notify("STOPPING=1", _log);
        await host.DrainAsync();
        SaveBeforeExit(jobs);
        if (starting.IsFaulted)
            await starting;

        void CheckFilesNow()
        {
            jobs.RunNow();
            _engine.CheckFilesNow();
        }
    }

    private async Task NotifySystemdWhenReadyAsync()
    {
        while (await _application.Readiness.NotReadyReasonAsync(CancellationToken.None) is not null)
            await Task.Delay(ReadinessInterval, _clock);
        Systemd.Notify("READY=1", _log);
    }

    private void LogStart(List<Listener> listeners)
    {
        var hasDownloads = _options.Engine.Updater!.Downloads.Count > 0;
        foreach (var list in _engine.Current.Lists.All.Where(list => !list.IsMissing))
            ListMessages.LogLoaded(list, _log);
        StartupMessages.Log(listeners, _engine.Reloader.Catalog, hasDownloads, _log, _clock.GetUtcNow());
        var firstSecret = _access.MakeFirstToken();
        if (firstSecret is not null)
            StartupMessages.PrintCurlLine(listeners[0], _engine.Current.Databases, firstSecret, _log, _options.Logger);
    }

    private void Schedule(BackgroundJobs jobs)
    {
        _access.Schedule(jobs);

        if (_certificate is not null)
            jobs.Every(FileWatch.PollInterval, "certificate", immediately => _certificate.Refresh(immediately, _log));
        if (_accessLog is not null)
            jobs.Every(AccessLog.Interval, "access_log", _ => _accessLog.Flush());
    }

    // The saves run in parallel, so that one that hangs does not block the others.
    private void SaveBeforeExit(BackgroundJobs jobs)
    {
        (string Name, Action Save)[] saves = [.. _access.FinalSaves, ("access_log", () => _accessLog?.Flush())];
        var tasks = Array.ConvertAll(saves, each =>
            BackgroundJobs.RunOnNewThread(() => jobs.Run(each.Name, each.Save))
        );
        _ = Task.WaitAll(tasks, SaveTimeout);
        foreach (var (save, _) in saves.Zip(tasks).Where(each => !each.Second.IsCompleted))
            _log.Warn(save.Name, $"The last save did not finish in {SaveTimeout.TotalSeconds} seconds.");
    }
}
