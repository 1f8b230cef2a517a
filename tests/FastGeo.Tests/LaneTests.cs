using System.Net.Sockets;
using System.Text;
using FastGeo.Mmdb;
using FastGeo.Text;
using Microsoft.Extensions.Time.Testing;

namespace FastGeo.Tests;

public sealed class LaneTests : Site
{
    private const string Limited = "limited-token-0123456789abcdef";
    private const string Browser =
        "User-Agent: Mozilla/5.0 (X11; Linux x86_64)\r\nAccept: */*\r\nAccept-Language: de,en;q=0.7\r\nOrigin: https://app.test\r\nsec-ch-ua: \"Chromium\";v=\"156\"\r\nConnection: keep-alive\r\nX-Forwarded-For: 5.5.5.5";

    private static readonly string[] Ordinary =
    [
        Wire.Head($"GET {Fixtures.Lookup}"),
        Wire.Head("GET /v1/lookup/me", headers: Browser),
        Wire.Head($"GET /v1/lookup?ip=6.6.6.6&apikey={Reader}&fields=city", null),
        Wire.Head("GET /v1/lookup/8.8.8.8", null, $"Authorization: Bearer {Reader}"),
        Wire.Head("GET /v1/lookup/1.2", "wrong"),
        Wire.Head("GET /v1/headers?ip=6.6.6.6"),
        Wire.Head($"GET /geoip/v2.1/city/{Fixtures.Address}"),
        Wire.Head("GET /v1/databases/city/records/5.5.5.5"),
        Wire.Head("GET /healthz", null),
    ];

    private static readonly string[] Odd =
    [
        Wire.Head("GET /nowhere"),
        Wire.Head("GET /v1/lookup/%00"),
        Wire.Head("GET /v1/x/../lookup/me"),
        Wire.Head($"GET http://localhost{Fixtures.Lookup}"),
        Wire.Head("get /healthz"),
        Wire.Head("GET /healthz", headers: "Connection: close"),
        Wire.Head("GET /healthz", headers: "Host: twice"),
        Wire.Head("GET /v1/lookup/me", headers: $"X-API-Key: {Admin}"),
        Wire.Head("GET /healthz", headers: "Content-Length: 5") + "GET /",
        Wire.Head("GET /healthz", headers: "Transfer-Encoding: chunked") + "0\r\n\r\n",
        Wire.Head("POST /v1/lookup", headers: "Content-Length: 7") + "5.5.5.5",
        Wire.Head("GET /healthz", headers: "Bad Name: x"),
        Wire.Head("GET /healthz", headers: " folded"),
        Wire.Head("GET /healthz", headers: "Cookie: " + new string('x', 9000)),
        Wire.Head("GET /healthz", headers: "Cookie: " + new string('x', 33_000)),
        Wire.Head("GET /" + new string('x', 9000)),
        Wire.Head("GET /healthz", headers: string.Join("\r\n", Enumerable.Range(0, 99).Select(i => $"H{i}: x"))),
        Wire.Head("GET /healthz", headers: string.Join("\r\n", Enumerable.Range(0, 98).Select(i => $"H{i}: x"))),
        "GET /healthz HTTP/1.0\r\n\r\n",
        "GET /healthz HTTP/1.1\r\n\r\n",
        "GET /healthz HTTP/1.1\nHost: x\n\n",
        "GET /healthz HTTP/1.1\r\nHost: [::1]:80\r\n\r\n",
        "GET /healthz HTTP/1.1\r\nHost: a:b\r\n\r\n",
        "GET /\r\n",
        "GET /healthz HTTP/1.1\r\nHost:   a.b-c_d:80  \r\nA.b:\r\nC:  \r\n\r\n",
        "GET /healthz HTTP/1.1\r\nHost: \r\n\r\n",
        "GET /healthz HTTP/1.1\r\nHost: a b\r\n\r\n",
    ];

    private static readonly string Last = Wire.Head("GET /healthz", null, "Connection: close");

    public LaneTests() => AddToken($"{Limited} rate=1000000/s quota=1000000000/month");

    [Fact]
    public void Both_lanes_give_the_same_answers_with_requests_split_at_every_byte()
    {
        var (fast, kestrel) = BothLanes();
        foreach (var request in Ordinary.Concat(Odd))
        {
            var text = Ordinary[0] + request + Last;
            var expected = Exchange(kestrel, text);
            Assert.StartsWith("200", expected);
            for (var split = 0; split <= request.Length; split += request.Length > 500 ? 397 : 1)
                Assert.Equal(expected, Exchange(fast, text, Ordinary[0].Length + split));
        }

        Assert.Equal(0, kestrel.Metric("requests_total", "lane=\"fast\""));
    }

    [Fact]
    public void Seeded_mutations_get_the_same_answers_and_never_stop_either_lane()
    {
        var (fast, kestrel) = BothLanes();
        var random = new Random(7);
        for (var round = 0; round < 6000; round++)
        {
            var text = new StringBuilder(
                round % 20 == 0
                    ? Encoding.Latin1.GetString(
                        random.GetItems<byte>([.. Enumerable.Range(0, 256).Select(code => (byte)code)], 80)
                    )
                    : Ordinary[random.Next(Ordinary.Length)]
            );
            for (var changes = random.Next(1, 3); changes > 0; changes--)
            {
                var at = random.Next(text.Length);
                text.Remove(at, random.Next(2))
                    .Insert(
                        at,
                        random.Next(4) == 0 ? (char)random.Next(256) : " \t\r\n\0:%/?&=#,.[]_aZ09"[random.Next(21)]
                    );
            }

            var request = $"{text}\r\n\r\n{Last}";
            Assert.Equal($"{request}\n{Exchange(kestrel, request)}", $"{request}\n{Exchange(fast, request)}");
        }

        Assert.DoesNotContain("request_failed", fast.Log + kestrel.Log);
        Assert.InRange(fast.Metric("requests_total", "lane=\"fast\""), 1000, 6000);
    }

    [Fact]
    public void Ordinary_traffic_stays_in_the_fast_lane_however_deep_it_is_pipelined()
    {
        var (fast, _) = BothLanes();
        string[] requests =
        [
            .. Enumerable
                .Repeat<string[]>([.. Ordinary, Wire.Head($"GET {Fixtures.Lookup}", Limited)], 100)
                .SelectMany(each => each),
        ];
        using var wire = new Wire(fast.Url.Port);
        wire.Send(string.Concat(requests));
        Assert.Equal(
            Enumerable.Repeat("200 200 200 404 401 204 200 200 200 200", 100),
            requests.Select(_ => wire.Read()!.Status).Chunk(10).Select(statuses => string.Join(' ', statuses))
        );
        Assert.Equal(requests.Length, fast.Metric("requests_total", "lane=\"fast\""));
    }

    [Theory]
    [InlineData("on")]
    [InlineData("off")]
    public void HEAD_gives_the_length_and_no_body(string lane)
    {
        using var wire = new Wire(Serve("--fast-lane", lane).Url.Port);
        Assert.Equal(
            $"{Encoding.UTF8.GetByteCount(Fixtures.Summary)}",
            wire.Ask($"HEAD {Fixtures.Lookup}").Header("Content-Length")
        );
        Assert.Equal(200, wire.Ask("HEAD /v1/databases/city/networks", Admin).Status);
        Assert.Equal(Fixtures.Summary, wire.Ask($"GET {Fixtures.Lookup}").Text);
    }

    [Theory]
    [InlineData("on")]
    [InlineData("off")]
    public void A_client_that_closes_its_sending_side_still_gets_its_answer(string lane)
    {
        var server = Serve("--fast-lane", lane);
        string[] requests =
        [
            Ordinary[0],
            Wire.Head("GET /user/me"),
            "GET /healthz HTTP/1.0\r\n\r\n",
            Wire.Head("POST /v1/lookup", headers: "Content-Length: 8000")
                + string.Concat(Enumerable.Repeat("5.5.5.5\n", 1000)),
        ];
        Assert.All(Enumerable.Repeat(requests, 20).SelectMany(each => each), request =>
        {
            using var wire = new Wire(server.Url.Port);
            wire.Send(request);
            wire.Socket.Shutdown(SocketShutdown.Send);
            Assert.Equal((200, null), (wire.Read()?.Status, wire.Read()));
        });
    }

    [Fact]
    public void A_head_that_never_ends_gets_408_in_both_lanes()
    {
        var (fast, kestrel) = BothLanes();
        using Wire one = new(fast.Url.Port),
            other = new(kestrel.Url.Port);
        Assert.All([one, other], wire => wire.Send("GET /healthz HTTP/1.1\r\nHost: x"));
        Assert.All([one, other], wire => Assert.Equal((408, null), (wire.Read()?.Status, wire.Read())));
    }

    [Theory]
    [InlineData("on")]
    [InlineData("off")]
    public void SIGTERM_closes_idle_connections_and_finishes_a_request_that_has_begun(string lane)
    {
        Needs.Unix();
        var server = Serve("--fast-lane", lane);
        using Wire idle = new(server.Url.Port),
            busy = new(server.Url.Port),
            bulk = new(server.Url.Port);
        bulk.Send(Wire.Head("POST /v1/lookup", headers: "Content-Length: 7\r\nExpect: 100-continue"));
        Assert.Equal(100, bulk.Read()?.Status);
        idle.Ask($"GET {Fixtures.Lookup}");
        busy.Send(Ordinary[0] + Ordinary[0][..60]);
        busy.Read();

        server.Process.Signal("TERM");
        Assert.Null(idle.Read());
        busy.Send(Ordinary[0][60..]);
        bulk.Send("5.5.5.5");
        Assert.Equal((Fixtures.Summary, 200), (busy.Read()?.Text, bulk.Read()?.Status));
        Assert.Equal(0, server.Process.Finish().Exit);
        Assert.Contains("\"today\":4", Run("token", "list", "--user", "alice", "--json").Ok);
    }

    [Fact]
    public void A_warm_lookup_in_the_fast_lane_allocates_nothing()
    {
        using var server = new InProcess(this, new FakeTimeProvider());
        var requests = Encoding.ASCII.GetBytes(
            string.Concat([.. Ordinary[..3], Ordinary[5], Ordinary[6], Wire.Head($"GET {Fixtures.Lookup}", Limited)])
        );
        var output = new ByteBuffer(64 * 1024);
        var peer = MmdbAddress.Parse("127.0.0.1");
        var allocated = Enumerable
            .Range(0, 2)
            .Select(round =>
            {
                output.Clear();
                var before = GC.GetAllocatedBytesForCurrentThread();
                server.Lane.Answer(new(requests), output, peer, closesAfter: false);
                return GC.GetAllocatedBytesForCurrentThread() - before;
            })
            .ToList();
        Assert.Equal((0, 6), (allocated[^1], output.Span.Count("HTTP/1.1 20"u8)));
    }

    // With a split, the rest follows only once the first request is answered, so the server has truly seen a part.
    private static string Exchange(Server server, string text, int? split = null)
    {
        using var wire = new Wire(server.Url.Port);
        wire.Send(text[..(split ?? text.Length)]);
        List<Answer?> answers = [wire.Read()];
        if (split is not null)
            Assert.True(Record.Exception(() => wire.Send(text[split.Value..])) is null or SocketException);
        while (answers[^1] is not null)
            answers.Add(wire.Read());
        return string.Join(
            '\n',
            answers
                .OfType<Answer>()
                .Select(answer =>
                    $"{answer.Status} {string.Join("; ", answer.Headers.Where(header => header.Key != "Date").OrderBy(header => header.Key))} {answer.Text}"
                )
        );
    }

    private (Server Fast, Server Kestrel) BothLanes()
    {
        string[] options = ["--cors-origin", "https://app.test", "--trusted-proxy", "127.0.0.1"];
        return (Serve(options), Serve([.. options, "--fast-lane", "off"]));
    }
}
