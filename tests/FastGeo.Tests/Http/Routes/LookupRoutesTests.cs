namespace FastGeo.Tests.Http.Routes;

public sealed class LookupRoutesTests(SharedServer shared) : IClassFixture<SharedServer>
{
    private readonly Server _server = shared.Server;

    [Theory]
    [InlineData(Fixtures.Lookup)]
    [InlineData($"{Fixtures.Lookup}/")]
    [InlineData($"{Fixtures.Lookup}:443")]
    [InlineData("/v1/lookup/::FFFF:89.160.20.112")]
    [InlineData("/v1/lookup?ip=+89.160.20.112%20")]
    [InlineData("/v1/lookup?x=1&IP=%5B::ffff:59a0:1470%5D:80")]
    public void An_address_is_taken_however_it_is_pasted(string target) =>
        Assert.Equal(Fixtures.Summary, _server.Get(target).Text);

    [Fact]
    public void An_IPv6_address_comes_back_in_its_canonical_form() =>
        Assert.Equal(
            """{"ip":"2001:218::1","network":"2001:218::/32","continent_code":"AS","continent":"Asia","country_code":"JP","country":"Japan"}""",
            _server.Get("/v1/lookup/2001:0218:0::1%25eth0").Text
        );

    [Fact]
    public void What_is_unknown_is_left_out() =>
        Assert.Equal(
            """{"ip":"5.5.5.5","network":"5.5.5.0/24","registered_country_code":"FR"}""",
            _server.Get("/v1/lookup/5.5.5.5").Text
        );

    [Theory]
    [InlineData("&lang=DE", "", "Schweden")]
    [InlineData("&lang=pt", "", "Suécia")]
    [InlineData("&lang=xx", "de", "Sweden")]
    [InlineData("", "sv;q=0.9, en;q=0.5, de-CH;q=0.8", "Schweden")]
    [InlineData("", "de;q=0", "Sweden")]
    [InlineData("", "en-US,de", "Sweden")]
    public void The_query_or_else_the_header_picks_the_language(string query, string accepted, string country)
    {
        var target = $"{Fixtures.Lookup}?fields=city,country{query}";
        var answer = _server.Get(target, headers: $"Accept-Language: {accepted}");
        Assert.Equal($$"""{"city":"Linköping","country":"{{country}}"}""", answer.Text);
    }

    [Theory]
    [InlineData($"{Fixtures.Lookup}/country?lang=de", "Schweden\n")]
    [InlineData($"{Fixtures.Lookup}/asn", "29518\n")]
    [InlineData($"{Fixtures.Lookup}?fields=asn,ip,ASN", """{"asn":29518,"ip":"89.160.20.112"}""")]
    [InlineData("/v1/lookup/5.5.5.5?fields=city", "{}")]
    public void Fields_can_be_asked_for_by_name(string target, string expected) =>
        Assert.Equal(expected, _server.Get(target).Text);

    [Fact]
    public void Text_from_a_database_stays_text_in_JSON_and_in_headers()
    {
        Assert.Equal(Fixtures.Hostile, _server.Get("/v1/lookup/6.6.6.6")["city"]);
        Assert.Equal(Fixtures.Hostile + "\n", _server.Get("/v1/lookup/6.6.6.6/city").Text);
        var headers = _server.Get("/v1/headers?ip=6.6.6.6");
        Assert.Equal(
            (204, Fixtures.Hostile, null),
            (headers.Status, Uri.UnescapeDataString(headers.Header("X-Geo-City")!), headers.Header("X-Evil"))
        );
        Assert.Equal("Link%C3%B6ping", _server.Get($"/v1/headers?ip={Fixtures.Address}").Header("X-Geo-City"));
        var unknown = _server.Get("/v1/headers?ip=8.8.8.8");
        Assert.Equal(204, unknown.Status);
        Assert.DoesNotContain(unknown.Headers.Keys, name => name.StartsWith("X-Geo", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("/v1/lookup/8.8.8.0-8.8.8.255", "range of addresses")]
    [InlineData("/v1/lookup/http://8.8.8.8/", "URL")]
    [InlineData("/v1/lookup?ip=http://8.8.8.8/", "URL")]
    public void A_range_or_a_URL_is_refused_as_what_it_is(string target, string cause) =>
        Assert.Contains(cause, _server.Get(target)["error"]);
}
