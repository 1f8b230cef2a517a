using System.Net.Sockets;
using FastGeo.Http.Hosting;
using FastGeo.Lookup;
using FastGeo.Mmdb;
using FastGeo.Telemetry;
using FastGeo.Text;

namespace FastGeo.Cli;

/// <summary>What the server says once it is listening.</summary>
internal static class Greeting
{
    private static readonly string[] Examples = ["8.8.8.8", "81.2.69.142", "1.1.1.1"];

    public static void Log(IEnumerable<Listener> listeners, DatabaseCatalog catalog, Log log, DateTimeOffset now)
    {
        foreach (var database in catalog.Current.All)
        {
            var built = database.Reader.Metadata.BuildTime;
            var age =
                $"built {Notation.Of(DateOnly.FromDateTime(built.UtcDateTime))}, {Math.Max(0, (now - built).Days)} days old";
            log.Info(
                "database_loaded",
                catalog.UsesBuiltIn
                    ? $"Using the built-in country database ({database.Name}, {age}; registry data from the NRO, nro.net, CC BY 4.0). "
                        + "For city data, pass --db with a City .mmdb file, or --geoip-conf to download MaxMind's free GeoLite2."
                    : $"Using {database.Name} ({database.Reader.Metadata.DatabaseType}, {age})."
            );
        }

        foreach (var listener in listeners)
            log.Info("listening", $"Listening on {listener}");
    }

    /// <summary>Prints the first token on standard output, apart from the log.</summary>
    public static void PrintCurlLine(Listener listener, DatabaseSet databases, string secret, Log log)
    {
        var reader = databases.All[0].Reader;
        var example = Examples
            .Select(text => MmdbAddress.Parse(text))
            .Where(address => reader.Lookup(address).Found)
            .Concat(reader.Networks().Select(network => network.Address))
            .DefaultIfEmpty(MmdbAddress.Parse(Examples[0]))
            .First();
        var reach =
            listener.EndPoint is UnixDomainSocketEndPoint path
                ? $" --unix-socket '{path.ToString().Replace("'", "'\\''")}'"
            : listener.IsHttps ? " --insecure"
            : "";

        log.Info(
            "first_token",
            $"Made a token for the user admin. It is shown only this once, and also signs in at {listener.LocalUrl}/admin. Try it:"
        );
        Console.Out.WriteLine(
            $"curl{reach} -H 'Authorization: Bearer {secret}' {listener.LocalUrl}/v1/lookup/{example}"
        );
    }
}
