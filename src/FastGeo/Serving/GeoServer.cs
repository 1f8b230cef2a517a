using FastGeo.Access;
using FastGeo.Common;
using FastGeo.Files;
using FastGeo.Http.Hosting;
using FastGeo.Http.Monitoring;
using FastGeo.Reloading;
using FastGeo.Scheduling;
using FastGeo.Telemetry;

namespace FastGeo.Serving;

/// <summary>A server's life: load, listen, keep its files in step, drain, and save.</summary>
internal sealed class GeoServer
{
    private static readonly TimeSpan UpdateCheckInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan ReadinessInterval = TimeSpan.FromMilliseconds(100);

    private readonly ServerOptions _options;
    private readonly Log _log;
    private readonly TimeProvider _clock;
    private readonly Certificate? _certificate;
    private readonly AccessLog? _accessLog;
    private readonly AccessControl _access;
    private readonly Reloader _data;
    private readonly Application _application;

    /// <summary>Opens all that the options name.</summary>
    /// <exception cref="FailureException">Something cannot be opened.</exception>
    public GeoServer(ServerOptions options, Log log, TimeProvider clock)
    {
        _options = options;
        _log = log;
        _clock = clock;

        // Reading the databases is most of the start, so the rest is made ready beside it.
        var loading = Task.Run(() =>
            new Reloader(options.Databases, options.PolicyFile, options.Mode, options.CacheBudget, log, clock)
        );
        _certificate = options.Tls is { } tls ? new(tls.Certificate, tls.Key, clock) : null;
        _accessLog = options.AccessLog is { } path ? new(path) : null;
        _accessLog?.Check();
        _access = new(options.Stores, options.PublicScopes, log, clock);
        _data = loading.GetAwaiter().GetResult();
        _application = new(options, _data, _access, _accessLog, log, clock);
    }

    /// <summary>Serves until a signal says to stop.</summary>
    /// <exception cref="FailureException">It cannot listen, or a database turns out to be damaged.</exception>
    public async Task RunAsync(Signals signals)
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
        using var chores = new Chores(_log);
        var stopping = signals.BeginServing(checkFiles: chores.Hurry);

        var listeners = await host.StartAsync();
        OutOfMemoryExit.Arm();
        _application.Clients.StartShedding();
        Schedule(chores);
        Greet(listeners);

        var starting = OwnThread.Run(() => VerifyThenWatch(chores));
        if (Systemd.IsListening)
            _ = TellSystemdWhenReadyAsync();
        // A start that fails ends the server as a signal does.
        await Task.WhenAny(stopping, starting);
        if (!starting.IsFaulted)
            await stopping;

        Systemd.Notify("STOPPING=1", _log);
        await host.DrainAsync();
        chores.RunLast([.. _access.LastChores, new("access_log", () => _accessLog?.Flush())]);
        if (starting.IsFaulted)
            await starting;
        _log.Info("stopped", "Stopped.");
    }

    private async Task TellSystemdWhenReadyAsync()
    {
        while (await _application.Readiness.WhyNotAsync(CancellationToken.None) is not null)
            await Task.Delay(ReadinessInterval, _clock);
        Systemd.Notify("READY=1", _log);
    }

    private void Greet(List<Listener> listeners)
    {
        Greeting.Log(
            listeners,
            _data.Catalog,
            hasDownloads: _options.Updater.Feeds.Count > 0,
            _log,
            _clock.GetUtcNow()
        );
        var firstSecret = _access.MakeFirstToken();
        if (firstSecret is not null)
            Greeting.PrintCurlLine(listeners[0], _data.Current.Databases, firstSecret, _log);

        foreach (var folder in _options.Updater.Folders.Where(folder => !_options.Databases.Includes(folder)))
        {
            _log.Warn(
                "downloads_not_served",
                $"Downloads go to {folder}, which --db does not name, so they will not be served."
            );
        }
    }

    private void Schedule(Chores chores)
    {
        _access.Schedule(chores);

        if (_certificate is not null)
            chores.Every(FileWatch.PollInterval, "certificate", isHurried => _certificate.Refresh(isHurried, _log));
        if (_accessLog is not null)
            chores.Every(AccessLog.Interval, "access_log", _ => _accessLog.Flush());
    }

    private void VerifyThenWatch(Chores chores)
    {
        var updater = _options.Updater;
        var readiness = _application.Readiness;
        var reclaimer = new Reclaimer(_data, _application.Clients);
        var isSound = false;
        try
        {
            Pacer.Run(_data.VerifyLargeFiles);
            reclaimer.CollectIfWorthwhile();
            var served = updater.Paths.Where(_options.Databases.WouldLoad);
            readiness.IsAwaitingDownload = _data.Catalog.SetAside.Count > 0 || !served.All(File.Exists);
            isSound = true;
        }
        finally
        {
            readiness.ReportVerified(isSound);
        }

        chores.Every(FileWatch.PollInterval, "database", isHurried =>
        {
            _data.Refresh(isHurried);
            reclaimer.CollectIfWorthwhile();
        });
        if (readiness.IsAwaitingDownload)
            chores.Run("update", DownloadFirst);
        readiness.IsAwaitingDownload = false;

        if (_options.PolicyFile is not null)
        {
            var survey = new RuleSurvey(_data, _log);
            chores.Every(FileWatch.PollInterval, "policy_fields", _ => survey.RunIfChanged());
        }

        chores.Run("update", () =>
            updater.WarnOfFilesLeftBehind(_options.Databases.Folders, _options.Databases.WouldLoad)
        );
        if (updater.Feeds.Count > 0)
            chores.Every(UpdateCheckInterval, "update", _ => updater.UpdateDue(_options.UpdateInterval, damaged: []));
    }

    private void DownloadFirst()
    {
        _options.Updater.UpdateDue(_options.UpdateInterval, _data.Catalog.SetAside);
        _data.Refresh(atOnce: true);
    }
}
