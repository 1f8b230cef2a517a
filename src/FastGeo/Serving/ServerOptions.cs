using FastGeo.Access;
using FastGeo.Http.Dispatch;
using FastGeo.Http.Hosting;
using FastGeo.Telemetry;

namespace FastGeo.Serving;

/// <summary>A server's settings. Every value has been validated, and nothing has been opened yet.</summary>
internal sealed record ServerOptions
{
    public required Listener[] Listeners { get; init; }

    /// <summary>The PEM files for the <c>https://</c> listeners, if there are any.</summary>
    public required (string Certificate, string Key)? Tls { get; init; }

    public required bool UsesFastLane { get; init; }

    public required TrustedProxies Proxies { get; init; }

    public required string[] CorsOrigins { get; init; }

    /// <summary>A file, or <c>-</c> for standard output.</summary>
    public required string? AccessLog { get; init; }

    public required EngineSettings Engine { get; init; }

    /// <summary>Writes the messages of <see cref="EngineSettings.Log"/>, which the whole server shares.</summary>
    public required LineLogger Logger { get; init; }

    public required TokenStores Stores { get; init; }

    public required Scopes PublicScopes { get; init; }
}
