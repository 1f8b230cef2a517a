namespace FastGeo.Tests.Http.Dispatch;

public sealed class CorsTests(CorsTests.WithOrigin site) : IClassFixture<CorsTests.WithOrigin>
{
    private const string Origin = "https://app.test";
    private const string Permission = "Access-Control-Allow-Origin";

    [Fact]
    public void A_preflight_needs_no_token()
    {
        var headers = $"Origin: {Origin}\r\nAccess-Control-Request-Method: POST";
        var preflight = site.Server.Send("OPTIONS /v1/lookup", token: null, headers);
        Assert.Equal((204, Origin), (preflight.Status, preflight.Header(Permission)));
        Assert.Contains("Authorization, X-API-Key", preflight.Header("Access-Control-Allow-Headers"));
    }

    [Theory]
    [InlineData(Fixtures.Lookup)]
    [InlineData("/nowhere")]
    [InlineData("/v1/tokens")]
    public void An_error_carries_the_CORS_headers(string target) =>
        Assert.Equal(Origin, site.Server.Get(target, token: null, $"Origin: {Origin}").Header(Permission));

    [Fact]
    public void An_origin_that_only_starts_alike_gets_no_permission() =>
        Assert.Null(site.Server.Get(Fixtures.Lookup, headers: $"Origin: {Origin}.evil.test").Header(Permission));

    public sealed class WithOrigin : Site
    {
        public WithOrigin() => Server = Serve("--cors-origin", "https://App.test/");

        internal Server Server { get; }
    }
}
