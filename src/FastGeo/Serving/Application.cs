using FastGeo.Access;
using FastGeo.Http;
using FastGeo.Http.Dispatch;
using FastGeo.Http.Lanes;
using FastGeo.Http.Memory;
using FastGeo.Http.Monitoring;
using FastGeo.Http.Routes;

namespace FastGeo.Serving;

/// <summary>The server without its sockets: every route, and the two lanes that lead to them.</summary>
internal sealed class Application
{
    public Application(ServerOptions options, GeoEngine engine, AccessControl access, AccessLog? accessLog)
    {
        var (log, clock) = (options.Engine.Log, options.Engine.Clock);
        Readiness = new(engine, access);
        Clients = ClientBudget.WithinMemoryLimit(log);
        var denials = new Denials();
        var exports = new ExportSlots(Limits.Exports);
        var proxies = new Proxies(options.Proxies, engine);
        var parameters = new Parameters(proxies);
        var traffic = new Traffic(Routes, proxies, accessLog);
        Routes.Add(new LookupRoutes(engine, parameters).All);
        Routes.Add(new ListRoutes(engine).All);
        Routes.Add(new PolicyRoutes(engine, parameters, denials).All);
        Routes.Add(new DenialRoutes(denials, parameters).All);
        Routes.Add(new WebServiceRoutes(engine, parameters).All);
        Routes.Add(new DatabaseRoutes(engine, parameters, exports).All);
        Routes.Add(new NetworkRoutes(engine, exports, log).All);
        Routes.Add(new BulkRoutes(engine, access.Gatekeeper, Clients, clock).All);
        Routes.Add(new StatusRoutes(engine, access, traffic, Clients, options.Logger, Readiness).All);
        Routes.Add(new AdminRoutes(access, clock).All);
        Routes.Add(PageRoutes.All);

        var api = new Api(Routes, access.Gatekeeper, new Cors(options.CorsOrigins), log);
        FastLane = new(api, traffic, proxies, clock);
        KestrelLane = new(api, traffic, proxies, clock);
    }

    public RouteTable Routes { get; } = new();

    public FastLane FastLane { get; }

    public KestrelLane KestrelLane { get; }

    public Readiness Readiness { get; }

    public ClientBudget Clients { get; }
}
