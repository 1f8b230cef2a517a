using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using static FastGeo.Tests.Http.Lanes.SampleRequests;

namespace FastGeo.Tests.Http.Transport;

/// <summary>However a connection comes to its end, no request that had begun is lost.</summary>
public sealed class ClosingTests : Site
{
    [Theory]
    [InlineData("on")]
    [InlineData("off")]
    public void A_client_that_closes_its_sending_side_still_gets_its_answer(string lane)
    {
        var server = Serve("--fast-lane", lane);
        string[] requests =
        [
            OneLookup,
            Wire.Head("GET /user/me"),
            Odd["HTTP/1.0"],
            Wire.Request("POST /v1/lookup", ListOf(8000)),
        ];
        foreach (var request in Enumerable.Repeat(requests, 20).SelectMany(each => each))
        {
            using var wire = server.Connect();
            wire.Send(request);
            wire.Socket.Shutdown(SocketShutdown.Send);
            Assert.Equal([200], wire.ReadAll().Select(answer => answer.Status));
        }
    }

    [Theory]
    [InlineData("on")]
    [InlineData("off")]
    public void Clients_that_leave_at_any_point_leave_nothing_behind(string lane)
    {
        Needs.NativeBinary();
        var server = ServeWithTls("--fast-lane", lane);
        var list = Wire.Request("POST /v1/lookup", ListOf(100_000));
        var tooLarge = Wire.Head("POST /v1/lookup", headers: "Content-Length: 99999999");
        string[] requests = [OneLookup, OneLookup[..30], list, list[..50_000], tooLarge, Wire.Head("GET /readyz")];
        int OpenSockets() =>
            new DirectoryInfo($"/proc/{server.Process.Id}/fd")
                .EnumerateFileSystemInfos()
                .Count(link => link.LinkTarget?.StartsWith("socket:", StringComparison.Ordinal) == true);
        var socketsAtRest = OpenSockets();

        var random = new Random(11);
        for (var round = 0; round < 300; round++)
        {
            using var wire = server.Connect(round % 5 == 0 ? SslApplicationProtocol.Http11 : null);
            wire.Socket.LingerState = new(enable: random.Next(2) == 0, seconds: 0);
            wire.Send(requests[random.Next(requests.Length)]);
            Thread.SpinWait(random.Next(20_000));
        }

        Wait.Until(() => OpenSockets() <= socketsAtRest, "every connection is closed");
        Assert.Equal(Fixtures.Summary, server.Get(Fixtures.Lookup).Text);
        Assert.DoesNotContain("request_failed", server.Log);
    }

    [Fact]
    public void The_last_answer_arrives_though_more_was_sent_behind_its_request()
    {
        using var wire = Serve().Connect();
        wire.Send(Last + new string('x', 30_000));
        Assert.Equal([200], wire.ReadAll().Select(answer => answer.Status));
    }

    [Theory]
    [InlineData("on", false)]
    [InlineData("on", true)]
    [InlineData("off", false)]
    [InlineData("off", true)]
    public void SIGTERM_closes_idle_connections_and_finishes_a_request_that_has_begun(string lane, bool overTls)
    {
        // Kestrel alone counts a request as begun only once it has parsed some of it. A signal in process can come sooner.
        if (lane == "off")
            Needs.NativeBinary();
        Needs.Unix();
        var server = ServeWithTls("--fast-lane", lane);
        var protocol = overTls ? SslApplicationProtocol.Http11 : (SslApplicationProtocol?)null;
        using var idle = server.Connect(protocol);
        using var quick = server.Connect(protocol);
        using var slow = server.Connect(protocol);
        using var bulk = server.Connect(protocol);
        var slowRequest = Wire.Head("GET /user/me");
        bulk.Send(Wire.Head("POST /v1/lookup", headers: "Content-Length: 7\r\nExpect: 100-continue"));
        Assert.Equal(100, bulk.Read()?.Status);
        idle.Ask($"GET {Fixtures.Lookup}");
        quick.Send(OneLookup + OneLookup[..60]);
        quick.Read();
        slow.Send(OneLookup + slowRequest[..40]);
        slow.Read();

        server.Process.Signal("TERM");
        Assert.Null(idle.Read());
        quick.Send(OneLookup[60..]);
        slow.Send(slowRequest[40..]);
        bulk.Send("5.5.5.5");

        Assert.Equal(Fixtures.Summary, Assert.Single(quick.ReadAll()).Text);
        Assert.Equal("alice", Assert.Single(slow.ReadAll())["user"]);
        Assert.Equal(200, Assert.Single(bulk.ReadAll()).Status);
        Assert.Equal(0, server.Process.Finish().Exit);
        Assert.Contains("\"today\":5", Run("token", "list", "--user", "alice", "--json").Ok);
    }

    [Theory]
    [InlineData("on")]
    [InlineData("off")]
    public async Task SIGTERM_lets_an_HTTP2_stream_finish(string lane)
    {
        Needs.Unix();
        const int Addresses = 100_000;
        var server = ServeWithTls("--fast-lane", lane);
        using var idle = server.Connect();
        idle.Ask($"GET {Fixtures.Lookup}");
        using var client = server.TlsClient(HttpVersion.Version20);
        using var request = new HttpRequestMessage(HttpMethod.Post, "/v1/lookup")
        {
            Version = HttpVersion.Version20,
            Content = new StringContent(ListOf(8 * Addresses)),
        };
        using var response = await client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);

        server.Process.Signal("TERM");
        Assert.Null(idle.Read());

        Assert.Equal(HttpVersion.Version20, response.Version);
        Assert.Equal(Addresses, (await response.Content.ReadAsStringAsync()).Count('\n'));
        Assert.Equal(0, server.Process.Finish().Exit);
    }
}
