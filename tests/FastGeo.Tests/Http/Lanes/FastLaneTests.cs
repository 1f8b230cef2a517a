using System.Text;
using FastGeo.Formatting;
using FastGeo.Mmdb;
using Microsoft.Extensions.Time.Testing;
using static FastGeo.Tests.Http.Lanes.SampleRequests;

namespace FastGeo.Tests.Http.Lanes;

public sealed class FastLaneTests : Site
{
    private const string Limited = "limited-token-0123456789abcdef";

    private static readonly string LimitedLookup = Wire.Head($"GET {Fixtures.Lookup}", Limited);

    public FastLaneTests() => AddToken($"{Limited} rate=1000000/s quota=1000000000/month");

    [Fact]
    public async Task Ordinary_traffic_stays_in_the_fast_lane_however_deep_it_is_pipelined()
    {
        Needs.Linux();
        var server = Serve("--cors-origin", "https://app.test", "--trusted-proxy", "127.0.0.1");
        var round = Ordinary.Values.Append((Text: LimitedLookup, Status: 200));
        var requests = Enumerable.Repeat(round, 100).SelectMany(each => each).ToList();

        using var wire = server.Connect();
        var sending = wire.SendBeside(string.Concat(requests.Select(request => request.Text)));
        Assert.Equal(requests.Select(request => request.Status), requests.Select(_ => wire.Read()!.Status).ToList());
        await sending;
        Assert.Equal(requests.Count, server.Metric("requests_total", "lane=\"fast\""));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_warm_lookup_allocates_nothing(bool hasOwnData)
    {
        var first = Folder.Write("first.csv", "network,site,is_vpn\n0.0.0.0/0,Ours,false");
        var second = Folder.Write("second.csv", "network,floor,country_code\n0.0.0.0/1,3,NO");
        var policies = Folder.Write(
            "policies.txt",
            $"[in]\ndeny city=Köln\ndeny ip=10.0.0.0/8\ndeny custom.site=Theirs\ndeny lists{(hasOwnData ? "=cdn" : "")}\ndefault allow\n[out]\ndefault deny"
        );
        string[] overrides = hasOwnData ? ["--override", first, "--override", second] : [];
        var everyone = Folder.Write("everyone.txt", "0.0.0.0/0");
        var proxies = Folder.Write("proxies.txt", "127.0.0.1");
        string[] lists = hasOwnData
            ? ["--list", $"tor={everyone}", "--list", $"ours={everyone}", "--list", $"cdn={proxies}"]
            : [];
        var server = new InProcess(
            this,
            new FakeTimeProvider(),
            ["--policies", policies, "--trusted-proxy", hasOwnData ? "cdn" : "127.0.0.1", .. overrides, .. lists]
        );
        string[] names = ["a lookup", "a browser's", "a token in the query", "headers", "the web service"];
        var checks =
            Wire.Head("GET /v1/check/in?token=x", headers: $"X-Forwarded-For: {Fixtures.Address}")
            + Wire.Head("GET /v1/check/out");
        var requests = Encoding.ASCII.GetBytes(string.Concat(names.Select(Named)) + LimitedLookup + checks);
        var output = new ByteBuffer(64 * 1024);
        var peer = MmdbAddress.Parse("127.0.0.1");

        var allocated = Allocations.Of(() =>
        {
            output.Clear();
            server.Lane.Answer(new(requests), output, peer, closesAfter: false);
        });

        Assert.Equal(0, allocated);
        Assert.Equal(7, output.Span.Count("HTTP/1.1 20"u8));
        Assert.Equal(1, output.Span.Count("HTTP/1.1 403"u8));
    }
}
