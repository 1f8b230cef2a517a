using System.Buffers;
using System.Text;
using FastGeo.Access;
using FastGeo.Cli;
using FastGeo.Http.Dispatch;
using FastGeo.Http.Lanes;
using FastGeo.Http.Messages;
using FastGeo.Mmdb;
using FastGeo.Reloading;
using FastGeo.Serving;
using FastGeo.Telemetry;
using FastGeo.Text;

namespace FastGeo.Tests.Support;

/// <summary>
/// The server's own wiring without its sockets, for tests that list its routes, count allocations or set the clock.
/// </summary>
internal sealed class InProcess
{
    private readonly Application _application;

    public InProcess(Site site, TimeProvider clock, params string[] more)
    {
        var log = new Log(TextWriter.Null, asJson: false, clock);
        var parsed = ServeCommand
            .Create()
            .Parse(["--data-dir", site.Folder["data"], "--db", site.City, "--db", site.Asn, .. more]);
        var options = ServeSettings.Read(parsed, log);
        var data = new Reloader(
            options.Databases,
            options.PolicyFile,
            MmdbMode.Snapshot,
            cacheBudget: 1 << 20,
            log,
            clock
        );
        var access = new AccessControl(options.Stores, options.PublicScopes, log, clock);
        _application = new(options, data, access, accessLog: null, log, clock);
    }

    public RouteTable Routes => _application.Routes;

    public FastLane Lane => _application.FastLane;

    public static string MethodOf(Route route) =>
        route.Verb == Verb.Any ? "GET" : route.Verb.ToString().ToUpperInvariant();

    public string Ask(string token, string target = Fixtures.Lookup)
    {
        var input = new ReadOnlySequence<byte>(Encoding.ASCII.GetBytes(Wire.Head($"GET {target}", token)));
        var output = new ByteBuffer();
        Lane.Answer(input, output, default, closesAfter: false);
        return output.ToString();
    }
}
