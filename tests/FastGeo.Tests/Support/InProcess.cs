using System.Buffers;
using System.Text;
using FastGeo.Access;
using FastGeo.Cli;
using FastGeo.Formatting;
using FastGeo.Http.Dispatch;
using FastGeo.Http.Lanes;
using FastGeo.Http.Messages;
using FastGeo.Serving;

namespace FastGeo.Tests.Support;

/// <summary>
/// The server's own wiring without its sockets, for tests that list its routes, count allocations or set the clock.
/// </summary>
internal sealed class InProcess
{
    private readonly Application _application;

    public InProcess(Site site, TimeProvider clock, params string[] more)
    {
        var parsed = CommandLine.Root.Parse([
            "serve",
            "--data-dir",
            site.Folder["data"],
            "--db",
            site.City,
            "--db",
            site.Asn,
            "--cache-mb",
            "1",
            .. more,
        ]);
        var options = ServeSettings.Read(parsed, new(TextWriter.Null, asJson: false, clock), clock);
        var access = new AccessControl(options.Stores, options.PublicScopes, options.Engine.Log, clock);
        _application = new(options, new GeoEngine(options.Engine), access, accessLog: null);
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
