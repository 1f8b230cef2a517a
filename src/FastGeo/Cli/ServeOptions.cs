using System.CommandLine;
using System.Globalization;
using System.Net;
using FastGeo.Access;
using FastGeo.Http;
using FastGeo.Http.Hosting;
using FastGeo.Mmdb;
using FastGeo.Text;

namespace FastGeo.Cli;

/// <summary>The options of <c>serve</c>, all checked before anything is opened.</summary>
internal sealed class ServeOptions(ParseResult parsed)
{
    public static readonly Setting Listen = new(
        "--listen",
        "URL",
        $"http://, https:// or unix:PATH; by default {Listener.Default}.",
        repeats: true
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
        "CIDR",
        "Peers whose forwarding header is believed.",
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

    public static IEnumerable<Setting> All =>
        [
            Listen,
            Settings.Db,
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
            UpdateEvery,
            Settings.Redis,
        ];

    public ParseResult Parsed => parsed;

    public Listener[] Listeners { get; } =
    [.. Listen.All(parsed).DefaultIfEmpty(Listener.Default).Select(Listener.Parse)];

    public MmdbMode Mode { get; } =
        DbMode.One(parsed)?.ToLowerInvariant() switch
        {
            null or "auto" => MmdbMode.Auto,
            "snapshot" => MmdbMode.Snapshot,
            "map" => MmdbMode.Map,
            var other => throw DbMode.Wrong(other, "auto, snapshot or map"),
        };

    public Scopes PublicScopes { get; } =
        Public.One(parsed) is not ({ } names and not "none") ? Scopes.None
        : ScopeNames.TryParse(names, out var scopes) && !scopes.HasFlag(Scopes.Admin) ? scopes
        : throw Public.Wrong(names, "lookup, export or metrics, joined by commas; admin always needs a token");

    public long CacheBudget { get; } =
        CacheMb.One(parsed) is not { } size ? 64L << 20
        : ushort.TryParse(size, NumberStyles.None, CultureInfo.InvariantCulture, out var megabytes)
            ? (long)megabytes << 20
        : throw CacheMb.Wrong(size, "a number from 0 to 65535");

    public bool FastLane { get; } =
        Lane.One(parsed)?.ToLowerInvariant() switch
        {
            null or "on" => true,
            "off" => false,
            var other => throw Lane.Wrong(other, "on or off"),
        };

    public Proxies Proxies { get; } =
        new(
            [.. TrustedProxy.All(parsed).SelectMany(list => list.Split(',')).Select(Range)],
            HeaderName(ClientIpHeader.One(parsed) ?? "X-Forwarded-For")
        );

    public string[] CorsOrigins { get; } = [.. CorsOrigin.All(parsed).Select(Origin)];

    public string? AccessLog { get; } = AccessLogFile.One(parsed);

    public TimeSpan UpdateInterval { get; } =
        UpdateEvery.One(parsed) is not { } text ? TimeSpan.FromHours(24)
        : Notation.TryParseDuration(text, out var interval) ? interval
        : throw UpdateEvery.Wrong(text, "a duration such as 90m, 24h or 7d");

    public Certificate? LoadCertificate(TimeProvider clock) =>
        (Listeners.Any(listener => listener.IsHttps), TlsCert.One(parsed), TlsKey.One(parsed)) switch
        {
            (true, { } certificate, { } key) => new(certificate, key, clock),
            (true, _, _) => throw new UsageException("An https:// listener needs both --tls-cert and --tls-key."),
            (false, null, null) => null,
            _ => throw new UsageException(
                "--tls-cert and --tls-key need an https:// listener, such as --listen https://0.0.0.0:8443."
            ),
        };

    private static IPNetwork Range(string text) =>
        Notation.TryParseNetwork(text, out var range)
            ? range
            : throw TrustedProxy.Wrong(text, "an address or a CIDR range such as 10.0.0.0/8");

    // A header that the server reads for another purpose cannot also be this one.
    private static string HeaderName(string name) =>
        name.All(character => char.IsAsciiLetterOrDigit(character) || character == '-')
        && name.ToLowerInvariant()
            is not ("host" or "origin" or "authorization" or "x-api-key" or "accept-language" or "connection")
            ? name
            : throw ClientIpHeader.Wrong(
                name,
                "a header such as X-Forwarded-For, Forwarded, X-Real-IP or CF-Connecting-IP"
            );

    // As a browser sends it: no closing slash, and no port that is the scheme's own.
    private static string Origin(string text) =>
        text == "*" ? text
        : Uri.TryCreate(text, UriKind.Absolute, out var url) && url is { PathAndQuery: "/", Host.Length: > 0 }
            ? $"{url.Scheme}://{(url.HostNameType == UriHostNameType.Dns ? url.IdnHost : url.Host)}{(url.IsDefaultPort ? "" : $":{url.Port}")}"
        : throw CorsOrigin.Wrong(text, "an origin such as https://app.example.com, or *");
}
