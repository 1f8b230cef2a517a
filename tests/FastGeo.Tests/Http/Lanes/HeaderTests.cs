using System.Net;
using System.Text;

namespace FastGeo.Tests.Http.Lanes;

/// <summary>What a proxy passes on from its visitor must not cost that visitor the answer.</summary>
public sealed class HeaderTests(BothLanes servers) : IClassFixture<BothLanes>
{
    public static MatrixTheoryData<string, string> LanesAndHeaders =>
        new(
            ["on", "off"],
            ["Cookie", "User-Agent", "X-Unknown", "Accept", "Accept-Language", "Authorization", "Origin"]
        );

    public static MatrixTheoryData<string, string> LanesAndVersions => new(["on", "off"], ["1.1", "2.0"]);

    [Theory]
    [MemberData(nameof(LanesAndHeaders))]
    public void Any_byte_but_a_line_break_may_be_in_a_value(string lane, string header)
    {
        using var wire = servers[lane].Connect();
        foreach (var code in Enumerable.Range(0, 256).Except(['\r', '\n']))
        {
            var answer = wire.Ask($"GET {Fixtures.Lookup}", headers: $"{header}: n=S{(char)code}ren");
            Assert.Equal($"byte {code}: {Fixtures.Summary}", $"byte {code}: {answer.Text}");
        }
    }

    [Theory]
    [InlineData("on", "Transfer-Encoding: chunked\0")]
    [InlineData("off", "Transfer-Encoding: chunked\0")]
    [InlineData("on", "Connection: \0close")]
    public void A_NUL_in_a_header_that_frames_the_request_is_refused(string lane, string header) =>
        Assert.Equal(400, servers[lane].Get(Fixtures.Lookup, headers: header).Status);

    [Theory]
    [MemberData(nameof(LanesAndVersions))]
    public async Task Sixty_kilobytes_of_cookies_that_are_not_UTF8_get_the_answer(string lane, string version)
    {
        using var client = servers[lane].TlsClient(Version.Parse(version));
        client.DefaultRequestHeaders.TryAddWithoutValidation("Cookie", "n=S\u00f8ren".PadRight(60_000, 'x'));
        Assert.Equal(Fixtures.Summary, await client.GetStringAsync(Fixtures.Lookup));
    }

    [Theory]
    [MemberData(nameof(LanesAndVersions))]
    public async Task As_many_headers_as_a_browser_has_cookies_get_the_answer(string lane, string version)
    {
        using var client = servers[lane].TlsClient(Version.Parse(version));
        for (var i = 0; i < 180; i++)
            client.DefaultRequestHeaders.Add($"X-Crumb-{i}", "x");
        using var response = await client.GetAsync(Fixtures.Lookup);
        Assert.Equal(HttpStatusCode.OK, response.StatusCode);
    }

    [Theory]
    [InlineData("on")]
    [InlineData("off")]
    public void Headers_past_64_KB_get_431(string lane) =>
        Assert.Equal(431, servers[lane].Get(Fixtures.Lookup, headers: "Cookie: ".PadRight(66_000, 'x')).Status);

    [Theory]
    [InlineData("on")]
    [InlineData("off")]
    public void A_length_past_32_bits_does_not_wrap_round(string lane)
    {
        using var wire = servers[lane].Connect();
        wire.Send(Wire.Head("POST /v1/lookup", headers: $"Content-Length: {(1L << 32) + 7}") + "5.5.5.5");
        Assert.Equal(413, wire.Read()?.Status);
    }

    [Theory]
    [InlineData("on")]
    [InlineData("off")]
    public void HEAD_gives_the_length_and_no_body(string lane)
    {
        using var wire = servers[lane].Connect();
        var length = Encoding.UTF8.GetByteCount(Fixtures.Summary);
        Assert.Equal($"{length}", wire.Ask($"HEAD {Fixtures.Lookup}").Header("Content-Length"));
        Assert.Equal(200, wire.Ask("HEAD /v1/databases/city/networks", Site.Admin).Status);
        Assert.Equal(Fixtures.Summary, wire.Ask($"GET {Fixtures.Lookup}").Text);
    }
}
