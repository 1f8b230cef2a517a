using System.CommandLine;
using System.Runtime.InteropServices;
using FastGeo.Files;
using FastGeo.Http;
using FastGeo.Http.Hosting;
using FastGeo.Http.Lanes;
using FastGeo.Http.Routes;
using FastGeo.Lookup;
using FastGeo.Telemetry;

namespace FastGeo.Cli;

/// <summary>Wires the server together, runs it, and shuts it down in order.</summary>
internal static class ServeCommand
{
    public static Command Create()
    {
        var command = new Command("serve", "Run the server.");
        foreach (var setting in ServeOptions.All)
            command.Add(setting);
        command.SetAction((parsed, _) => RunAsync(new(parsed), TimeProvider.System));
        return command;
    }

    /// <summary>Every route behind the gate.</summary>
    public static (Api Api, RouteTable Routes) BuildApi(
        ServeOptions options,
        DatabaseCatalog catalog,
        AccessControl access,
        AccessLog? accessLog,
        Task<bool> verified,
        Log log,
        TimeProvider clock
    )
    {
        var routes = new RouteTable();
        var parameters = new Parameters(options.Proxies);
        var gate = new Gate(access.Tokens, options.PublicScopes, access.Refusals);
        var traffic = new Traffic(routes, options.Proxies, accessLog);
        routes.Add(new LookupRoutes(catalog, parameters).All);
        routes.Add(new WebServiceRoutes(catalog, parameters).All);
        routes.Add(new DatabaseRoutes(catalog, parameters).All);
        routes.Add(new BulkRoutes(catalog, gate, clock).All);
        routes.Add(new StatusRoutes(catalog, access.Tokens, access.Replica, traffic, verified).All);
        routes.Add(new AdminRoutes(access.Tokens, access.Editor, access.Audit, access.RefreshNow, clock).All);
        routes.Add(PageRoutes.All);
        return (new(routes, gate, new(options.CorsOrigins), traffic, log), routes);
    }

    private static async Task RunAsync(ServeOptions options, TimeProvider clock)
    {
        var log = new Log(Console.Error, asJson: Console.IsErrorRedirected, clock);
        var updater = Settings.Updater(options.Parsed, log);
        var files = DatabaseFiles.From(
            Settings.Db.All(options.Parsed),
            [Settings.DataFolder(options.Parsed), .. updater.Folders]
        );

        // Reading the databases is most of the start, so the rest is made ready beside it.
        var loading = Task.Run(() => new DatabaseCatalog(files, options.Mode, options.CacheBudget, clock));
        var certificate = options.LoadCertificate(clock);
        var accessLog = options.AccessLog is { } path ? new AccessLog(path) : null;
        accessLog?.Check();
        using var access = new AccessControl(options, log, clock);
        var catalog = await loading;
        catalog.VerifyFirstLoad(small: true);

        var verified = new TaskCompletionSource<bool>(TaskCreationOptions.RunContinuationsAsynchronously);
        var (api, _) = BuildApi(options, catalog, access, accessLog, verified.Task, log, clock);
        await using var host = new WebHost(
            options.Listeners,
            certificate,
            options.FastLane ? new FastLane(api, options.Proxies, clock) : null,
            new(api, options.Proxies, clock)
        );
        using var chores = new Chores(log);
        using var hangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, signal =>
        {
            signal.Cancel = true;
            chores.Hurry();
        });

        var listeners = await host.StartAsync();
        Greeting.Log(listeners, catalog, log, clock.GetUtcNow());
        if (access.MakeFirstToken() is { } secret)
            Greeting.PrintCurlLine(listeners[0], catalog.Current, secret, log);
        foreach (var folder in updater.Folders.Where(folder => !files.Includes(folder)))
        {
            log.Warn(
                "downloads_not_served",
                $"Downloads go to {folder}, which --db does not name, so they will not be served."
            );
        }

        access.Schedule(chores);
        if (certificate is not null)
            chores.Every(FileWatch.PollInterval, "certificate", hurried => certificate.Refresh(hurried, log));
        if (accessLog is not null)
            chores.Every(AccessLog.Interval, "access_log", _ => accessLog.Flush());
        if (updater.Feeds.Count > 0)
            chores.Every(TimeSpan.FromSeconds(1), "update", _ => updater.UpdateDue(options.UpdateInterval));

        using var damaged = new CancellationTokenSource();
        var verifying = Task.Factory.StartNew(
            () => VerifyThenWatch(catalog, chores, verified, damaged, log),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        await host.RunAsync(damaged.Token);

        access.SaveAll(chores);
        chores.Run("access_log", () => accessLog?.Flush());
        if (damaged.IsCancellationRequested)
            await verifying;
        log.Info("stopped", "Stopped.");
    }

    private static void VerifyThenWatch(
        DatabaseCatalog catalog,
        Chores chores,
        TaskCompletionSource<bool> verified,
        CancellationTokenSource damaged,
        Log log
    )
    {
        try
        {
            catalog.VerifyFirstLoad(small: false);
        }
        catch (FailureException)
        {
            verified.SetResult(false);
            damaged.Cancel();
            throw;
        }

        verified.SetResult(true);
        chores.Every(FileWatch.PollInterval, "database", hurried => catalog.Refresh(hurried, log));
    }
}
