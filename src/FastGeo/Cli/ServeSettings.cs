using System.CommandLine;
using System.Net;
using System.Net.Sockets;
using FastGeo.Access;
using FastGeo.Addresses;
using FastGeo.Formatting;
using FastGeo.Http.Dispatch;
using FastGeo.Http.Hosting;
using FastGeo.Lists;
using FastGeo.Mmdb;
using FastGeo.Parsing;
using FastGeo.Platform;
using FastGeo.Serving;
using FastGeo.Telemetry;

namespace FastGeo.Cli;

/// <summary>Defines and parses the flags and environment variables of <c>serve</c>.</summary>
internal static class ServeSettings
{
    public static readonly Setting Listen = new(
        "--listen",
        "URL",
        $"http://, https:// or unix:PATH; by default {Listener.Default}.",
        repeats: true
    );

    private static readonly Setting SocketMode = new(
        "--socket-mode",
        "660",
        "The permissions of a unix: listener's file, in octal; by default the umask decides."
    );

    private static readonly Setting DbMode = new(
        "--db-mode",
        "auto|snapshot|map",
        "A private copy of each file, or the file itself. auto copies up to 1 GiB."
    );
    private static readonly Setting Public = new("--public", "SCOPES", "Scopes that need no token; never admin.");
    private static readonly Setting CacheMb = new("--cache-mb", "N", "The record cache's budget; by default 64.");
    private static readonly Setting Lane = new(
        "--fast-lane",
        "on|off",
        "Answer plain lookups ahead of Kestrel's HTTP layer; on by default."
    );
    private static readonly Setting TrustedProxy = new(
        "--trusted-proxy",
        "CIDR|LIST",
        "Peers whose forwarding header is believed: a network, or a list such as cloudflare.",
        repeats: true
    );
    private static readonly Setting ClientIpHeader = new(
        "--client-ip-header",
        "NAME",
        "That header; by default X-Forwarded-For."
    );
    private static readonly Setting CorsOrigin = new(
        "--cors-origin",
        "ORIGIN",
        "An origin whose pages may call the API, or *.",
        repeats: true
    );
    private static readonly Setting TlsCert = new("--tls-cert", "FILE", "The certificate and its chain, as PEM.");
    private static readonly Setting TlsKey = new("--tls-key", "FILE", "The certificate's key, as PEM.");
    private static readonly Setting AccessLogFile = new("--access-log", "FILE|-", "Log each request as a JSON line.");
    private static readonly Setting UpdateEvery = new("--update-every", "24h", "How often to check for downloads.");

    // The server uses these headers for other purposes, so --client-ip-header may not name one of them.
    private static readonly string[] ReservedHeaders =
    [
        "host",
        "origin",
        "authorization",
        "x-api-key",
        "accept-language",
        "connection",
    ];

    public static IEnumerable<Option> All =>
        [
            Listen,
            SocketMode,
            Settings.Db,
            Settings.Override,
            Settings.List,
            Settings.Policies,
            DbMode,
            Settings.DataDir,
            Settings.Tokens,
            Public,
            CacheMb,
            Lane,
            TrustedProxy,
            ClientIpHeader,
            CorsOrigin,
            TlsCert,
            TlsKey,
            AccessLogFile,
            Settings.GeoIpConfFile,
            Settings.DbUrl,
            Settings.FreeData,
            UpdateEvery,
            Settings.Redis,
        ];

    /// <exception cref="FailureException">A setting is invalid, or names a path that does not exist.</exception>
    public static ServerOptions Read(ParseResult parsed, LineLogger logger, TimeProvider clock)
    {
        var listeners = ListenersOf(parsed);

        var engine = Settings.EngineOptions(parsed).WithDownloads(parsed);
        var proxies = TrustedProxiesOf(parsed);
        foreach (var name in proxies.Lists)
            engine.Lists.Add(name);
        engine.Logger = logger;
        engine.Clock = clock;
        engine.DatabaseMode = ParseMode(DbMode.One(parsed) ?? "auto");
        engine.CacheMegabytes = ParseMegabytes(CacheMb.One(parsed) ?? "64");
        engine.UpdateInterval = ParseInterval(UpdateEvery.One(parsed) ?? GeoIpUpdateFrequency() ?? "24h");
        engine.PolicyFile = Settings.Policies.One(parsed);
        return new()
        {
            Listeners = listeners,
            PublicScopes = ParsePublicScopes(Public.One(parsed) ?? "none"),

            UsesFastLane = ParseLane(Lane.One(parsed) ?? "on"),
            Proxies = proxies,
            CorsOrigins = [.. CorsOrigin.All(parsed).Select(ParseOrigin)],
            AccessLog = AccessLogFile.One(parsed),
            Engine = EngineSettings.Of(engine),
            Logger = logger,
            Tls = TlsFiles(listeners, TlsCert.One(parsed), TlsKey.One(parsed)),
            Stores = Settings.Stores(parsed),
        };
    }

    private static Listener[] ListenersOf(ParseResult parsed)
    {
        Listener[] listeners = [.. Listen.All(parsed).DefaultIfEmpty(Listener.Default).Select(Listener.Parse)];
        if (SocketMode.One(parsed) is not { } text)
            return listeners;

        var mode = ParseSocketMode(text);
        return listeners.Any(listener => listener.EndPoint is UnixDomainSocketEndPoint)
            ? Array.ConvertAll(listeners, listener => listener with { SocketMode = mode })
            : throw new UsageException("--socket-mode needs a Unix socket, such as --listen unix:/run/fastgeo.sock.");
    }

    private static UnixFileMode ParseSocketMode(string text) =>
        text is [_, _, _] or ['0', _, _, _] && !text.ContainsAnyExceptInRange('0', '7')
            ? (UnixFileMode)Convert.ToInt32(text, fromBase: 8)
            : throw SocketMode.InvalidValue(text, "three octal digits, such as 660");

    private static MmdbMode ParseMode(string text) =>
        text.ToLowerInvariant() switch
        {
            "auto" => MmdbMode.Auto,
            "snapshot" => MmdbMode.Snapshot,
            "map" => MmdbMode.Map,
            _ => throw DbMode.InvalidValue(text, "auto, snapshot or map"),
        };

    private static Scopes ParsePublicScopes(string text)
    {
        if (text == "none")
            return Scopes.None;
        if (ScopeNames.TryParse(text, out var scopes) && !scopes.HasFlag(Scopes.Admin))
            return scopes;
        throw Public.InvalidValue(text, "lookup, export or metrics, joined by commas; admin always needs a token");
    }

    private static int ParseMegabytes(string text) =>
        Digits.TryParse(text, out ushort megabytes)
            ? megabytes
            : throw CacheMb.InvalidValue(text, "a number from 0 to 65535");

    private static bool ParseLane(string text) =>
        text.ToLowerInvariant() switch
        {
            "on" => true,
            "off" => false,
            _ => throw Lane.InvalidValue(text, "on or off"),
        };

    private static TimeSpan ParseInterval(string text) =>
        TimeText.TryParseDuration(text, out var interval)
            ? interval
            : throw UpdateEvery.InvalidValue(text, "a duration such as 90m, 24h or 7d");

    // GEOIPUPDATE_FREQUENCY is in hours. In geoipupdate's container, 0 means "run once and exit". That does not apply
    // to a server, so 0 selects the default interval.
    private static string? GeoIpUpdateFrequency()
    {
        var text = ProcessContext.Current.Variable("GEOIPUPDATE_FREQUENCY")?.Trim();
        if (string.IsNullOrEmpty(text))
            return null;
        if (!Digits.TryParse(text, out ushort hours))
            throw new UsageException($"GEOIPUPDATE_FREQUENCY is \"{text}\", and must be a number of hours.");
        return hours == 0 ? null : $"{hours}h";
    }

    private static TrustedProxies TrustedProxiesOf(ParseResult parsed)
    {
        var knownLists = Settings.ListNames(parsed).Concat(Catalogue.Names).ToHashSet(NameRules.Comparer);
        List<IPNetwork> networks = [];
        List<string> lists = [];
        foreach (var text in TrustedProxy.All(parsed).SelectMany(value => value.Split(',')))
        {
            if (CidrBlock.TryParse(text, out var network))
            {
                networks.Add(network);
            }
            else if (knownLists.Contains(text.Trim()))
            {
                lists.Add(text.Trim());
            }
            else
            {
                throw TrustedProxy.InvalidValue(
                    text,
                    "an address or a CIDR range such as 10.0.0.0/8, or a list such as cloudflare"
                );
            }
        }

        return new(networks, lists, ParseHeaderName(ClientIpHeader.One(parsed) ?? "X-Forwarded-For"));
    }

    private static string ParseHeaderName(string text)
    {
        var isName = text.All(character => char.IsAsciiLetterOrDigit(character) || character == '-');
        if (isName && !ReservedHeaders.Contains(text, StringComparer.OrdinalIgnoreCase))
            return text;
        throw ClientIpHeader.InvalidValue(
            text,
            "a header such as X-Forwarded-For, Forwarded, X-Real-IP or CF-Connecting-IP"
        );
    }

    // Normalizes an origin to the form that browsers send: no trailing slash and no default port.
    private static string ParseOrigin(string text)
    {
        if (text == "*")
            return text;
        Uri.TryCreate(text, UriKind.Absolute, out var url);
        if (url is not { PathAndQuery: "/", Host.Length: > 0 } || !Urls.HasValidHost(url))
            throw CorsOrigin.InvalidValue(text, "an origin such as https://app.example.com, or *");

        var host = url.HostNameType == UriHostNameType.Dns ? url.IdnHost : url.Host;
        var port = url.IsDefaultPort ? "" : $":{url.Port}";
        return $"{url.Scheme}://{host}{port}";
    }

    private static (string Certificate, string Key)? TlsFiles(Listener[] listeners, string? certificate, string? key)
    {
        if (listeners.Any(listener => listener.IsHttps))
        {
            if (certificate is null || key is null)
                throw new UsageException("An https:// listener needs both --tls-cert and --tls-key.");
            return (certificate, key);
        }

        if (certificate is null && key is null)
            return null;
        throw new UsageException(
            "--tls-cert and --tls-key need an https:// listener, such as --listen https://0.0.0.0:8443."
        );
    }
}
