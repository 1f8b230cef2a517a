using System.Net;
using System.Net.Security;
using System.Text;
using FastGeo.Http;
using static FastGeo.Tests.Http.Lanes.SampleRequests;

namespace FastGeo.Tests.Http.Lanes;

/// <summary>Kestrel alone is the reference: whatever comes, the fast lane's server must answer as it does.</summary>
public sealed class DifferentialTests(BothLanes servers) : IClassFixture<BothLanes>
{
    // If any byte of this body were read as a request, a 404 would be among the answers.
    private const string Smuggled = "\r\n\r\nGET /smuggled HTTP/1.1\r\nHost: x\r\n\r\n";

    public static TheoryData<string> RequestNames => [.. Ordinary.Keys, .. Odd.Keys];

    public static TheoryData<string> Targets =>
        [
            Fixtures.Lookup,
            "/v1/lookup?ip=6.6.6.6",
            "/v1/lookup/8.8.8.8",
            "/v1/lookup/1.2",
            "/v1/headers?ip=6.6.6.6",
            "/v1/check/none",
            "/v1/databases/city/networks",
            "/v1/networks?where=city",
            "/openapi.json",
            "/readyz",
            "/nowhere",
        ];

    public static MatrixTheoryData<string, string, int> Carriers =>
        new(
            ["POST /v1/lookup", "GET /healthz", "GET /readyz", "PUT /healthz"],
            [Site.Reader, "wrong"],
            [Smuggled.Length, Limits.QuickBodyBytes, Limits.QuickBodyBytes + 1, 40_000]
        );

    [Theory]
    [MemberData(nameof(RequestNames))]
    public void A_request_gets_the_same_answers_wherever_it_is_split(string name)
    {
        var request = Named(name);
        var text = OneLookup + request + Last;
        var expected = Exchange(servers.Off.Connect(), text);
        Assert.StartsWith("200", expected);

        var step = request.Length > 500 ? 397 : (Effort.IsFull ? 1 : 7);
        for (var split = 0; split <= request.Length; split += step)
            Assert.Equal(expected, Exchange(servers.On.Connect(), text, OneLookup.Length + split));

        var middle = OneLookup.Length + (request.Length / 2);
        Assert.Equal(expected, Exchange(servers.On.Connect(SslApplicationProtocol.Http11), text, middle));
        Assert.Equal(0, servers.Off.Metric("requests_total", "lane=\"fast\""));
    }

    [Fact]
    public void Seeded_mutations_get_the_same_answers_and_never_stop_either_lane()
    {
        var rounds = Effort.Of(6000);
        var random = new Random(7);
        var fastBefore = servers.On.Metric("requests_total", "lane=\"fast\"");
        for (var round = 0; round < rounds; round++)
        {
            var sample = Ordinary.GetAt(random.Next(Ordinary.Count)).Value.Text;
            var mutant = Mutate(round % 20 == 0 ? Noise(random) : sample, random);

            // The padding fills a body whose stated length has gained digits.
            var padding = new string('\n', sample.Contains("Content-Length") ? 10_000 : 0);
            var request = $"{mutant}\r\n\r\n{padding}{Last}";
            var expected = Exchange(servers.Off.Connect(), request);
            Assert.Equal($"{mutant}\n{expected}", $"{mutant}\n{Exchange(servers.On.Connect(), request)}");
        }

        Assert.DoesNotContain("request_failed", servers.On.Log + servers.Off.Log);
        Assert.InRange(servers.On.Metric("requests_total", "lane=\"fast\"") - fastBefore, rounds / 6, 2 * rounds);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_connection_that_alternates_between_quick_and_slow_routes_returns_to_the_lane_each_time(
        bool overTls
    )
    {
        string[] slow =
        [
            Odd["a slow route"],
            Odd["no route"],
            Odd["a list in chunks"],
            Odd["the smallest slow list"],
            Odd["a 33 KB cookie"],
            Wire.Head("GET /v1/databases/city/networks", Site.Admin),
            Wire.Request("POST /v1/lookup", ListOf(20_000), "wrong"),
        ];
        var turns = Enumerable.Repeat(slow, 5).SelectMany(requests => requests).ToList();
        var text = string.Concat(turns.Select(request => request + OneLookup)) + Last;
        var protocol = overTls ? SslApplicationProtocol.Http11 : (SslApplicationProtocol?)null;
        string[] quickLookups = ["requests_total", "route=\"/v1/lookup/{ip}\"", "lane=\"fast\""];
        var before = servers.On.Metric(quickLookups);

        Assert.Equal(await AnswersAsync(servers.Off), await AnswersAsync(servers.On));
        Assert.Equal(turns.Count, servers.On.Metric(quickLookups) - before);

        async Task<List<string>> AnswersAsync(Server server)
        {
            using var wire = server.Connect(protocol);
            var sending = wire.SendBeside(text);
            var answers = wire.ReadAll().Select(Describe).ToList();
            await sending;
            return answers;
        }
    }

    [Theory]
    [MemberData(nameof(Carriers))]
    public void No_byte_of_a_body_is_read_as_a_request(string line, string token, int length)
    {
        var body = Smuggled.PadLeft(length, '\n');
        string[] framings = [Wire.Request(line, body, token), Wire.Head(line, token, IsChunked) + Chunked(body)];
        foreach (var request in framings)
        {
            foreach (var server in new[] { servers.On, servers.Off })
            {
                using var wire = server.Connect();
                wire.Send(request + OneLookup + Last);
                var answers = wire.ReadAll().ToList();
                Assert.Equal([Fixtures.Summary, """{"status":"ok"}"""], answers.Skip(1).Select(answer => answer.Text));
            }
        }
    }

    [Theory]
    [InlineData("on", "HTTP/1.0 with chunks")]
    [InlineData("off", "HTTP/1.0 with chunks")]
    [InlineData("on", "a length and chunks")]
    [InlineData("off", "a length and chunks")]
    public void Nothing_is_read_after_a_request_whose_end_is_in_doubt(string lane, string name)
    {
        using var wire = servers[lane].Connect();
        wire.Send(Odd[name] + OneLookup + Last);
        Assert.Equal("close", Assert.Single(wire.ReadAll()).Header("Connection"));
    }

    [Theory]
    [MemberData(nameof(Targets))]
    public void A_HEAD_gets_the_head_of_its_GET_and_no_body(string target)
    {
        var answers = new[] { servers.On, servers.Off }.Select(server =>
        {
            using var wire = server.Connect();
            var head = wire.Ask($"HEAD {target}", Site.Admin);

            // A body after the first answer would be read as the start of this one.
            var get = wire.Ask($"GET {target}", Site.Admin);
            Assert.Equal((get.Status, get.Header("Content-Type")), (head.Status, head.Header("Content-Type")));
            return Describe(head);
        });
        Assert.Single(answers.Distinct());
    }

    [Theory]
    [MemberData(nameof(Targets))]
    public async Task HTTP2_gets_the_answers_of_HTTP1_with_the_lane_on_or_off(string target)
    {
        foreach (var method in new[] { HttpMethod.Get, HttpMethod.Head, HttpMethod.Post })
        {
            var expected = await AskAsync(servers.Off, HttpVersion.Version11, method);
            Assert.Equal(expected, await AskAsync(servers.On, HttpVersion.Version20, method));
            Assert.Equal(expected, await AskAsync(servers.Off, HttpVersion.Version20, method));
        }

        async Task<string> AskAsync(Server server, Version version, HttpMethod method)
        {
            using var client = server.TlsClient(version);
            using var request = new HttpRequestMessage(method, target);
            request.Version = version;
            request.Headers.Add("X-API-Key", Site.Admin);
            request.Content = method == HttpMethod.Post ? new StringContent("5.5.5.5\nx") : null;
            using var response = await client.SendAsync(request);
            var headers = response
                .Headers.Concat(response.Content.Headers)
                .Where(header => header.Key is not ("Date" or "Transfer-Encoding"))
                .Select(header => $"{header.Key.ToUpperInvariant()}: {string.Join(',', header.Value)}");
            return $"{response.StatusCode} {string.Join("; ", headers.Order())} {await response.Content.ReadAsStringAsync()}";
        }
    }

    private static string Noise(Random random)
    {
        var bytes = new byte[80];
        random.NextBytes(bytes);
        return Encoding.Latin1.GetString(bytes);
    }

    // One or two bytes are put in or replaced, mostly by those that mean something to a parser.
    private static string Mutate(string text, Random random)
    {
        const string Meaningful = " \t\r\n\0:%/?&=#,.[]_aZ09";
        var mutant = new StringBuilder(text);
        for (var changes = random.Next(1, 3); changes > 0; changes--)
        {
            var at = random.Next(mutant.Length);
            var character = random.Next(4) == 0 ? (char)random.Next(256) : Meaningful[random.Next(Meaningful.Length)];
            mutant.Remove(at, random.Next(2)).Insert(at, character);
        }

        return mutant.ToString();
    }

    // With a split, the rest follows only once the first request is answered, so the server has truly seen a part.
    private static string Exchange(Wire wire, string text, int? split = null)
    {
        using (wire)
        {
            wire.Send(text[..(split ?? text.Length)]);
            var first = wire.Read();

            // The server may have refused the request, and closed, on its first part.
            if (split is not null)
                Assert.True(Record.Exception(() => wire.Send(text[split.Value..])) is null or IOException);
            return first is null ? "" : string.Join('\n', wire.ReadAll().Prepend(first).Select(Describe));
        }
    }

    private static string Describe(Answer answer)
    {
        var headers = answer.Headers.Where(header => header.Key != "Date").OrderBy(header => header.Key);
        return $"{answer.Status} {string.Join("; ", headers)} {answer.Text}";
    }
}
