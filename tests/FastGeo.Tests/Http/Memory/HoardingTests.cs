using System.Net.Security;
using System.Net.Sockets;
using System.Text;
using FastGeo.Tests.Http.Transport;

namespace FastGeo.Tests.Http.Memory;

/// <summary>Clients that make the server hold all they can, under the heap limit of a container of 512 MiB.</summary>
[Collection(nameof(SlowClientTests))]
public sealed class HoardingTests : Site
{
    private const string HalfHead = "GET /healthz HTTP/1.1\r\nHost: x\r\n";

    private static readonly string ManyLines =
        HalfHead + string.Concat(Enumerable.Range(0, 200).Select(i => $"X{i}: {new string('a', 290)}\r\n"));

    public HoardingTests() => Variables["DOTNET_GCHeapHardLimit"] = "18000000";

    public static TheoryData<string> Lanes => ["on", "off"];

    [Theory]
    [MemberData(nameof(Lanes))]
    public void Heads_that_never_end(string lane)
    {
        var oneLine = $"{HalfHead}X: {new string('a', 60_000)}";
        Withstand(lane, clients: 9000, (server, i) => Sending(server.Connect(), i % 2 == 0 ? oneLine : ManyLines));
    }

    [Theory]
    [MemberData(nameof(Lanes))]
    public void HTTP2_answers_that_are_never_read(string lane) =>
        Withstand(lane, clients: 120, (server, i) =>
            Http2Frames.AskAndNeverRead(server, "/openapi.json", streams: 100, window: i % 2 * (1 << 30))
        );

    [Theory]
    [MemberData(nameof(Lanes))]
    public void Heads_of_many_short_lines(string lane)
    {
        var head = "PUT / HTTP/1.1\r\n" + string.Concat(Enumerable.Range(0, 230).Select(i => $"X{i}: a\r\n"));
        Withstand(lane, clients: 6000, (server, _) => Sending(server.Connect(), head));
    }

    [Theory]
    [InlineData("on", "heads that unpack", 400)]
    [InlineData("off", "heads that unpack", 400)]
    [InlineData("on", "half a head that unpacks", 1000)]
    [InlineData("off", "half a head that unpacks", 1000)]
    [InlineData("on", "small requests", 1000)]
    [InlineData("off", "small requests", 1000)]
    public void HTTP2_connections_that_all_send_at_once(string lane, string what, int clients)
    {
        var frames =
            what == "small requests"
                ? Http2Frames.Burst()
                : Http2Frames.HeadsThatUnpack(isCutShort: what != "heads that unpack");
        var bytes = Encoding.Latin1.GetString(frames);
        List<Wire> wires = [];
        Withstand(lane, clients, (server, _) =>
        {
            wires.Add(server.Connect(SslApplicationProtocol.Http2));
            if (wires.Count == clients)
                wires.ForEach(wire => Sending(wire, bytes));
            return wires[^1];
        });
    }

    [Theory]
    [MemberData(nameof(Lanes))]
    public void Idle_connections_with_HTTP2(string lane) =>
        Withstand(lane, clients: 2600, (server, _) => server.Connect(SslApplicationProtocol.Http2));

    [Theory]
    [MemberData(nameof(Lanes))]
    public void Idle_connections_that_once_sent_a_large_head(string lane)
    {
        var cookie = $"Cookie: {new string('a', 60_000)}";
        Withstand(lane, clients: 4000, mustShed: false, connect: (server, _) =>
        {
            var wire = server.Connect();
            Assert.Equal(200, wire.Ask("GET /healthz", token: null, cookie).Status);
            return wire;
        });
    }

    [Theory]
    [MemberData(nameof(Lanes))]
    public void Slow_readers_of_a_large_list_of_networks(string lane)
    {
        Needs.NativeBinary();
        var large = Folder.Write("large.mmdb", Fixtures.Checkerboard(1_200_000));
        Withstand(lane, clients: 64, options: ["--db", large], connect: (server, _) =>
        {
            var wire = Sending(server.Connect(), Wire.Head("GET /v1/networks?where=country_code=DE", Admin));
            Assert.Equal(200, wire.Read(isHead: true)?.Status);
            return wire;
        });
    }

    [Theory]
    [MemberData(nameof(Lanes))]
    public void Thousands_of_wrong_tokens_in_each_request(string lane)
    {
        var policies = Folder.Write("policies.txt", "[x]\ndefault allow");
        var keys = $"X-API-Key: {string.Join(',', Enumerable.Repeat("a", 30_000))}";
        var query = string.Concat(Enumerable.Repeat("token=a&", 1000));
        Withstand(lane, clients: 200, mustShed: false, options: ["--policies", policies], connect: (server, _) =>
        {
            var wire = server.Connect();
            Assert.Equal(401, wire.Ask("GET /v1/check/x", token: null, keys).Status);
            Assert.Equal(401, wire.Ask($"GET /v1/check/x?{query}", token: null).Status);
            return wire;
        });
    }

    [Theory]
    [MemberData(nameof(Lanes))]
    public void A_server_that_runs_out_of_memory_all_the_same_exits(string lane)
    {
        Needs.NativeBinary();

        // The cache leaves less than the third of the heap that clients may take.
        Variables["DOTNET_GCHeapHardLimit"] = "6000000";
        Variables["DOTNET_GCRegionRange"] = "40000000";
        var server = ServeWith("--db", City, "--cache-mb", "76", "--fast-lane", lane);
        for (var i = 0; i < 3000 && !server.Process.Process.HasExited; i++)
            _ = Record.Exception(() => Sending(Own(new Wire(server.Url.Port)), ManyLines));

        var outcome = server.Process.Finish();
        Assert.Equal(1, outcome.Exit);
        Assert.Contains("The server ran out of memory.", outcome.Error);
    }

    private static Wire Sending(Wire wire, string text)
    {
        try
        {
            wire.Send(text);
        }
        catch (IOException fault) when (fault.InnerException is SocketException)
        {
            // It has already been shed.
        }

        return wire;
    }

    private void Withstand(
        string lane,
        int clients,
        Func<Server, int, Wire> connect,
        bool mustShed = true,
        string[]? options = null
    )
    {
        Needs.NativeBinary();
        var server = ServeWithTls(["--fast-lane", lane, .. options ?? []]);
        using var openConnections = new Load(server, wire =>
        {
            Assert.Equal(Fixtures.Summary, wire.Ask($"GET {Fixtures.Lookup}").Text);
            Thread.Sleep(1);
        });
        using var newcomers = new Load(server, _ =>
        {
            Assert.Equal(Fixtures.Summary, server.Get(Fixtures.Lookup).Text);
            Thread.Sleep(10);
        });

        var wires = Enumerable.Range(0, clients).Select(i => Own(connect(server, i))).ToList();
        if (mustShed)
            Wait.Until(() => server.Metric("fastgeo_clients_shed_total") > 0, "some clients are shed");
        else
            Assert.Equal(0, server.Metric("fastgeo_clients_shed_total"));

        wires.ForEach(wire => wire.Dispose());
        Wait.Until(() => server.Metric("fastgeo_client_memory_bytes") < 1 << 20, "the clients hold nothing");
        Wait.Until(() => server.Process.ResidentMegabytes < 200, "the memory has been given back");
        Assert.True(openConnections.Finish() > 0 && newcomers.Finish() > 0);
        Wait.Note($"peak: {server.Process.PeakMegabytes} MB, and now {server.Process.ResidentMegabytes}");
        Assert.InRange(server.Process.PeakMegabytes, 0, 400);
        server.Stop();
    }
}
