using System.Buffers;
using System.Text;
using FastGeo.Cli;
using FastGeo.Http;
using FastGeo.Http.Lanes;
using FastGeo.Lookup;
using FastGeo.Mmdb;
using FastGeo.Telemetry;
using FastGeo.Text;

namespace FastGeo.Tests.Support;

/// <summary>The server's own wiring without its sockets, for tests that list its routes, count allocations or set the clock.</summary>
internal sealed class InProcess : IDisposable
{
    private readonly AccessControl _access;

    public InProcess(Site site, TimeProvider clock)
    {
        var options = new ServeOptions(ServeCommand.Create().Parse(["--data-dir", site.Folder["data"]]));
        var log = new Log(TextWriter.Null, asJson: false, clock);
        _access = new(options, log, clock);
        var catalog = new DatabaseCatalog(new([site.City, site.Asn]), MmdbMode.Snapshot, 1 << 20, clock);
        (var api, Routes) = ServeCommand.BuildApi(options, catalog, _access, null, Task.FromResult(true), log, clock);
        Lane = new(api, options.Proxies, clock);
    }

    public RouteTable Routes { get; }

    public FastLane Lane { get; }

    public string Ask(string token)
    {
        var input = new ReadOnlySequence<byte>(Encoding.ASCII.GetBytes(Wire.Head($"GET {Fixtures.Lookup}", token)));
        var output = new ByteBuffer();
        Lane.Answer(input, output, default, closesAfter: false);
        return output.ToString();
    }

    public void Dispose() => _access.Dispose();
}
