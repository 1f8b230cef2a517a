using System.Net.Sockets;
using FastGeo.Databases;
using FastGeo.Diagnostics;
using FastGeo.Formatting;
using FastGeo.Http.Hosting;
using FastGeo.Mmdb;
using FastGeo.Platform;
using FastGeo.Telemetry;

namespace FastGeo.Serving;

/// <summary>The messages that the server prints once it is listening.</summary>
internal static class StartupMessages
{
    private static readonly string[] Examples = ["8.8.8.8", "81.2.69.142", "1.1.1.1"];

    public static void Log(
        IEnumerable<Listener> listeners,
        DatabaseCatalog catalog,
        bool hasDownloads,
        Log log,
        DateTimeOffset now
    )
    {
        foreach (var database in catalog.Current.All)
        {
            log.Info(
                "database_loaded",
                Describe(database, catalog.UsesBuiltIn && !database.IsOverride, hasDownloads, now)
            );
        }
        foreach (var listener in listeners)
            log.Info("listening", $"Listening on {listener}");
    }

    /// <summary>
    /// Prints a curl command with the first token to standard output, so the secret is not in the log.
    /// </summary>
    public static void PrintCurlLine(
        Listener listener,
        DatabaseSet databases,
        string secret,
        Log log,
        LineLogger logger
    )
    {
        log.Info(
            "first_token",
            "Made a token for the user admin. "
                + $"It is shown only this once, and also signs in at {listener.LocalUrl}/admin. Try it:"
        );
        var url = $"{listener.LocalUrl}/v1/lookup/{ExampleIn(databases.All.First(each => !each.IsOverride).Reader)}";
        logger.Flush();
        ProcessContext.Current.Output.WriteLine(
            $"curl{CurlOptionsFor(listener)} -H 'Authorization: Bearer {secret}' {url}"
        );
    }

    private static string Describe(Database database, bool isBuiltIn, bool hasDownloads, DateTimeOffset now)
    {
        var metadata = database.Reader.Metadata;
        var day = TimeText.Of(DateOnly.FromDateTime(metadata.BuildTime.UtcDateTime));
        var age = $"built {day}, {Math.Max(0, (now - metadata.BuildTime).Days)} days old";
        if (database.IsOverride)
            return $"Using {database.Name} as an override.";
        if (!isBuiltIn)
            return $"Using {database.Name} ({metadata.DatabaseType}, {age}).";
        var advice = hasDownloads
            ? "It answers until the first download is in."
            : "For cities and networks, add --free-data, which needs no account, or name your own files with --db.";
        return $"Using the built-in country database ({database.Name}, {age}; "
            + "registry data from the NRO, nro.net, CC BY 4.0). "
            + advice;
    }

    // Picks a well-known address if the database has one, and otherwise the database's first address.
    private static MmdbAddress ExampleIn(MmdbReader reader)
    {
        var wellKnown = Array.ConvertAll(Examples, text => MmdbAddress.Parse(text));
        var found = wellKnown.Where(address => reader.Lookup(address).Found);
        var own = reader.Networks().Select(network => network.Address);
        return found.Concat(own).FirstOrDefault(wellKnown[0]);
    }

    private static string CurlOptionsFor(Listener listener)
    {
        if (listener.EndPoint is UnixDomainSocketEndPoint path)
            return $" --unix-socket '{path.ToString().Replace("'", "'\\''")}'";
        return listener.IsHttps ? " --insecure" : "";
    }
}
