using FastGeo.Access;
using FastGeo.Http;
using FastGeo.Http.Dispatch;
using FastGeo.Http.Lanes;
using FastGeo.Http.Memory;
using FastGeo.Http.Monitoring;
using FastGeo.Http.Routes;
using FastGeo.Reloading;
using FastGeo.Telemetry;

namespace FastGeo.Serving;

/// <summary>The server without its sockets: every route, and the two lanes that lead to them.</summary>
internal sealed class Application
{
    public Application(
        ServerOptions options,
        Reloader data,
        AccessControl access,
        AccessLog? accessLog,
        Log log,
        TimeProvider clock
    )
    {
        Readiness = new(access);
        Clients = ClientBudget.WithinMemoryLimit(log);
        var exports = new ExportSlots(Limits.Exports);
        var parameters = new Parameters(options.Proxies);
        var traffic = new Traffic(Routes, options.Proxies, accessLog);
        Routes.Add(new LookupRoutes(data, parameters).All);
        Routes.Add(new PolicyRoutes(data, parameters).All);
        Routes.Add(new WebServiceRoutes(data, parameters).All);
        Routes.Add(new DatabaseRoutes(data, parameters, exports).All);
        Routes.Add(new NetworkRoutes(data, exports, log).All);
        Routes.Add(new BulkRoutes(data, access.Gatekeeper, Clients, clock).All);
        Routes.Add(new StatusRoutes(data, access, traffic, Clients, log, Readiness).All);
        Routes.Add(new AdminRoutes(access, clock).All);
        Routes.Add(PageRoutes.All);

        var api = new Api(Routes, access.Gatekeeper, new Cors(options.CorsOrigins), log);
        FastLane = new(api, traffic, options.Proxies, clock);
        KestrelLane = new(api, traffic, options.Proxies, clock);
    }

    public RouteTable Routes { get; } = new();

    public FastLane FastLane { get; }

    public KestrelLane KestrelLane { get; }

    public Readiness Readiness { get; }

    public ClientBudget Clients { get; }
}
