using System.Net.Sockets;
using FastGeo.Access;
using FastGeo.Http.Hosting;
using FastGeo.Http.Monitoring;
using FastGeo.Lists;
using FastGeo.Reloading;

namespace FastGeo.Serving;

/// <summary>
/// Loads and verifies all that a server would, without writing a file, making a connection or opening a port.
/// </summary>
internal static class ConfigurationCheck
{
    /// <summary>Logs the warnings that a server would log about its files.</summary>
    /// <exception cref="FailureException">A server would not start.</exception>
    public static void Run(ServerOptions options)
    {
        var (log, clock) = (options.Engine.Log, options.Engine.Clock);
        foreach (
            var socket in options.Listeners.Select(listener => listener.EndPoint).OfType<UnixDomainSocketEndPoint>()
        )
        {
            if (!Directory.Exists(Path.GetDirectoryName(Path.GetFullPath($"{socket}"))))
                throw new FailureException($"Cannot listen on unix:{socket}: there is no such folder.");
        }

        if (options.Tls is { } tls)
            _ = new Certificate(tls.Certificate, tls.Key, clock);
        if (options.AccessLog is { } path)
            AccessLog.CheckWithoutWriting(path);
        AccessControl.Check(options.Stores, log);

        var reloader = new GeoEngine(options.Engine).Reloader;
        reloader.VerifyLargeFiles();
        ListMessages.WarnOfMissing(reloader.Current.Lists, log);
        new RuleWarnings(reloader, log).RunIfChanged();
        log.Info("check_passed", "The server can start with these settings and files.");
    }
}
