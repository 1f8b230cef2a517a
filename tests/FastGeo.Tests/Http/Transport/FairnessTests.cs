using System.Net.Security;
using System.Text;

namespace FastGeo.Tests.Http.Transport;

/// <summary>
/// One client's flood must not hold up another's lookup. The server is stopped while both queue up, and then its
/// access log shows the order in which it served them, so no test depends on a clock.
/// </summary>
public sealed class FairnessTests : Site
{
    private const string EndOfFlood = "/v1/databases";

    // One core, as in a small container. With more, the two clients might simply have a thread each.
    public FairnessTests() => Launcher = ["taskset", "-c", "0"];

    [Theory]
    [InlineData("on", "GET /v1/lookup/1.1.1.1", false)]
    [InlineData("on", "GET /v1/lookup/1.1.1.1", true)]
    [InlineData("on", "GET /assets/style.css", false)]
    [InlineData("on", "GET /nowhere", false)]
    [InlineData("on", "GET /readyz", true)]
    [InlineData("off", "GET /v1/lookup/1.1.1.1", false)]
    [InlineData("off", "GET /v1/lookup/1.1.1.1", true)]
    public async Task A_client_that_pipelines_without_pause_gets_a_bounded_share(string lane, string line, bool overTls)
    {
        // In the loop a share is one read, of at most 200 such requests. In the thread pool it is a time slice.
        var share = lane == "on" ? 500 : 5000;
        var floodLength = 4 * share;
        var requests = string.Concat(Enumerable.Repeat(Wire.Head(line, token: null), floodLength));
        var flood = requests + Wire.Head($"GET {EndOfFlood}");
        var protocol = overTls ? SslApplicationProtocol.Http11 : (SslApplicationProtocol?)null;

        var routes = await RoutesInOrderAsync(lane, protocol, Encoding.ASCII.GetBytes(flood));

        Assert.InRange(routes.IndexOf("/v1/headers"), 0, share);
        Assert.InRange(routes.Count, floodLength, floodLength + 10);
    }

    [Theory]
    [InlineData("on")]
    [InlineData("off")]
    public async Task A_flood_of_HTTP2_frames_is_not_served_to_its_end_first(string lane)
    {
        const int Pings = 30_000;
        const byte Headers = 1;
        const byte Settings = 4;
        const byte Ping = 6;
        const byte EndOfHeadersAndStream = 5;

        // HPACK for GET, https, and then a path and an authority as literals.
        byte[] request =
        [
            0x82,
            0x87,
            0x04,
            (byte)EndOfFlood.Length,
            .. Encoding.ASCII.GetBytes(EndOfFlood),
            0x01,
            1,
            (byte)'x',
        ];
        byte[] flood =
        [
            .. "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"u8,
            .. Frame(Settings, flags: 0, stream: 0, []),
            .. Enumerable.Repeat(Frame(Ping, flags: 0, stream: 0, new byte[8]), Pings).SelectMany(frame => frame),
            .. Frame(Headers, EndOfHeadersAndStream, stream: 1, request),
        ];

        var routes = await RoutesInOrderAsync(lane, SslApplicationProtocol.Http2, flood);

        Assert.Equal(["/v1/headers", EndOfFlood], routes[^2..]);

        static byte[] Frame(byte type, byte flags, byte stream, byte[] payload) =>
            [0, 0, (byte)payload.Length, type, flags, 0, 0, 0, stream, .. payload];
    }

    private async Task<List<string>> RoutesInOrderAsync(string lane, SslApplicationProtocol? protocol, byte[] flood)
    {
        Needs.NativeBinary();
        var log = Folder["access.log"];
        var server = ServeWithTls("--fast-lane", lane, "--access-log", log);
        using var flooder = server.Connect(protocol);
        using var other = server.Connect(protocol is null ? null : SslApplicationProtocol.Http11);

        // What a client has sent before must make no difference, so both have been through Kestrel.
        if (protocol != SslApplicationProtocol.Http2)
            flooder.Ask("GET /readyz");
        other.Ask("GET /readyz");
        other.Ask($"GET {Fixtures.Lookup}");

        server.Process.Signal("STOP");
        _ = flooder.Stream.CopyToAsync(Stream.Null);
        var flooding = flooder.Stream.WriteAsync(flood);
        other.Send(Wire.Head("GET /v1/headers"));
        server.Process.Signal("CONT");

        Assert.Equal(204, other.Read()?.Status);
        await flooding;
        Wait.Until(() => File.ReadAllText(log).Contains($"\"{EndOfFlood}\""), "the flood has been served");
        server.Stop();
        return [.. File.ReadLines(log).Select(line => line.Split("\"route\":\"")[1].Split('"')[0])];
    }
}
