namespace FastGeo.Tests.Http.Messages;

public sealed class ErrorsTests(SharedServer shared) : IClassFixture<SharedServer>
{
    [Theory]
    [InlineData("GET /v1/lookup", "400 address_missing")]
    [InlineData("GET /v1/lookup/", "400 address_missing")]
    [InlineData("GET /v1/lookup/1.2", "400 address_invalid")]
    [InlineData("GET /v1/lookup/1.2.3.0/24", "400 address_invalid")]
    [InlineData("GET /v1/lookup/%FF%22", "400 address_invalid")]
    [InlineData("GET /v1/lookup/8.8.8.8", "404 address_not_found")]
    [InlineData("GET /v1/lookup/10.0.0.1", "404 address_reserved")]
    [InlineData("GET /v1/lookup/fe80::1%eth0", "404 address_reserved")]
    [InlineData($"GET {Fixtures.Lookup}?fields=town", "400 parameter_invalid")]
    [InlineData($"GET {Fixtures.Lookup}/town", "400 parameter_invalid")]
    [InlineData("GET /v1/lookup/5.5.5.5/city", "404 not_found")]
    [InlineData("GET /v1/databases/asn/records/::1", "400 address_family")]
    [InlineData("GET /v1/databases/none/records/1.1.1.1", "404 not_found")]
    [InlineData("GET /v1/databases/city/records/5.5.5.5?path=city", "404 not_found")]
    [InlineData("GET /v1/databases/city/networks?within=1.2/8", "400 parameter_invalid")]
    [InlineData("GET /v1/databases/asn/networks?within=::/0", "400 address_family")]
    [InlineData("GET /nowhere", "404 not_found")]
    [InlineData("DELETE /v1/lookup", "405 method_not_allowed")]
    public void Each_mistake_has_its_status_and_code(string line, string verdict) =>
        Assert.Equal(verdict, shared.Server.Send(line, Site.Admin).Verdict);

    [Theory]
    [InlineData("/v1/lookup?ip=", Site.Reader, """{"error":"IP address not provided","code":"address_missing"}""")]
    [InlineData("/v1/lookup/not-an-address", null, """{"error":"Unauthorized","code":"unauthorized"}""")]
    public void An_error_is_a_sentence_and_a_code(string target, string? token, string expected) =>
        Assert.Equal(expected, shared.Server.Get(target, token).Text);

    [Fact]
    public void A_wrong_method_is_told_the_right_ones() =>
        Assert.Equal("GET, HEAD, POST", shared.Server.Send("DELETE /v1/lookup").Header("Allow"));
}
