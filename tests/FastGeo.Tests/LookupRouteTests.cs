using System.Text.Json.Nodes;

namespace FastGeo.Tests;

public sealed class LookupRouteTests : Site
{
    [Fact]
    public void An_address_is_taken_however_it_is_pasted()
    {
        var server = Serve();
        Assert.All(
            [
                Fixtures.Lookup,
                $"{Fixtures.Lookup}/",
                $"{Fixtures.Lookup}:443",
                "/v1/lookup/::FFFF:89.160.20.112",
                "/v1/lookup?ip=+89.160.20.112%20",
                "/v1/lookup?x=1&IP=%5B::ffff:59a0:1470%5D:80",
            ],
            target => Assert.Equal(Fixtures.Summary, server.Get(target).Text)
        );
        Assert.Equal(
            """{"ip":"2001:218::1","network":"2001:218::/32","continent_code":"AS","continent":"Asia","country_code":"JP","country":"Japan"}""",
            server.Get("/v1/lookup/2001:0218:0::1%25eth0").Text
        );
        Assert.Equal(
            """{"ip":"5.5.5.5","network":"5.5.5.0/24","registered_country_code":"FR"}""",
            server.Get("/v1/lookup/5.5.5.5").Text
        );
    }

    [Fact]
    public void Each_mistake_has_its_status_and_code()
    {
        var server = Serve();
        Assert.All(
            [
                ("GET /v1/lookup", "400 address_missing"),
                ("GET /v1/lookup/", "400 address_missing"),
                ("GET /v1/lookup/1.2", "400 address_invalid"),
                ("GET /v1/lookup/1.2.3.0/24", "400 address_invalid"),
                ("GET /v1/lookup/%FF%22", "400 address_invalid"),
                ("GET /v1/lookup/8.8.8.8", "404 address_not_found"),
                ("GET /v1/lookup/10.0.0.1", "404 address_reserved"),
                ("GET /v1/lookup/fe80::1%eth0", "404 address_reserved"),
                ($"GET {Fixtures.Lookup}?fields=town", "400 parameter_invalid"),
                ($"GET {Fixtures.Lookup}/town", "400 parameter_invalid"),
                ("GET /v1/lookup/5.5.5.5/city", "404 not_found"),
                ("GET /v1/databases/asn/records/::1", "400 address_family"),
                ("GET /v1/databases/none/records/1.1.1.1", "404 not_found"),
                ("GET /v1/databases/city/records/5.5.5.5?path=city", "404 not_found"),
                ("GET /v1/databases/city/networks?within=1.2/8", "400 parameter_invalid"),
                ("GET /v1/databases/asn/networks?within=::/0", "400 address_family"),
                ("GET /nowhere", "404 not_found"),
                ("DELETE /v1/lookup", "405 method_not_allowed"),
            ],
            each => Assert.Equal(each.Item2, server.Send(each.Item1, Admin).Verdict)
        );
        Assert.Equal(
            """{"error":"IP address not provided","code":"address_missing"}""",
            server.Get("/v1/lookup?ip=").Text
        );
        Assert.Equal(
            """{"error":"Unauthorized","code":"unauthorized"}""",
            server.Get("/v1/lookup/not-an-address", null).Text
        );
        Assert.Equal("GET, HEAD, POST", server.Send("DELETE /v1/lookup").Header("Allow"));
    }

    [Fact]
    public void Language_and_fields_shape_the_answer()
    {
        var server = Serve();
        Assert.All(
            [
                ("&lang=DE", "", "Schweden"),
                ("&lang=pt", "", "Suécia"),
                ("&lang=xx", "de", "Sweden"),
                ("", "sv;q=0.9, en;q=0.5, de-CH;q=0.8", "Schweden"),
                ("", "de;q=0", "Sweden"),
                ("", "en-US,de", "Sweden"),
            ],
            each =>
                Assert.Equal(
                    $$"""{"city":"Linköping","country":"{{each.Item3}}"}""",
                    server
                        .Get(
                            $"{Fixtures.Lookup}?fields=city,country{each.Item1}",
                            headers: $"Accept-Language: {each.Item2}"
                        )
                        .Text
                )
        );
        Assert.Equal("Schweden\n", server.Get($"{Fixtures.Lookup}/country?lang=de").Text);
        Assert.Equal("29518\n", server.Get($"{Fixtures.Lookup}/asn").Text);
        Assert.Equal("{}", server.Get("/v1/lookup/5.5.5.5?fields=city").Text);
    }

    [Fact]
    public void Text_from_a_database_stays_text_in_JSON_and_in_headers()
    {
        var server = Serve();
        Assert.Equal(Fixtures.Hostile, server.Get("/v1/lookup/6.6.6.6")["city"]);
        Assert.Equal(Fixtures.Hostile + "\n", server.Get("/v1/lookup/6.6.6.6/city").Text);
        var headers = server.Get("/v1/headers?ip=6.6.6.6");
        Assert.Equal(
            (204, Fixtures.Hostile, null),
            (headers.Status, Uri.UnescapeDataString(headers.Header("X-Geo-City")!), headers.Header("X-Evil"))
        );
        Assert.Equal("Link%C3%B6ping", server.Get($"/v1/headers?ip={Fixtures.Address}").Header("X-Geo-City"));
        var unknown = server.Get("/v1/headers?ip=8.8.8.8");
        Assert.Equal(204, unknown.Status);
        Assert.DoesNotContain(unknown.Headers.Keys, name => name.StartsWith("X-Geo", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("10.0.0.0/8", "X-Forwarded-For", "X-Forwarded-For: 5.5.5.5", "127.0.0.1")]
    [InlineData("127.0.0.1", "X-Forwarded-For", "X-Forwarded-For: 6.6.6.6, 5.5.5.5:4711, 127.0.0.1", "5.5.5.5")]
    [InlineData("127.0.0.1", "X-Forwarded-For", "X-Forwarded-For: 6.6.6.6\r\nX-Forwarded-For: 5.5.5.5", "5.5.5.5")]
    [InlineData("127.0.0.1", "X-Forwarded-For", "X-Forwarded-For: 6.6.6.6, unknown", null)]
    [InlineData("127.0.0.1", "X-Real-IP", "X-Forwarded-For: 6.6.6.6\r\nx-real-ip: 5.5.5.5", "5.5.5.5")]
    [InlineData(
        "127.0.0.1",
        "Forwarded",
        "Forwarded: for=6.6.6.6, proto=https;For=\"[2001:218::1]:80\"",
        "2001:218::1"
    )]
    public void The_callers_address_is_read_only_behind_a_trusted_proxy(
        string trusted,
        string name,
        string headers,
        string? expected
    )
    {
        var answer = Serve("--trusted-proxy", trusted, "--client-ip-header", name)
            .Get("/v1/lookup/me", headers: headers);
        Assert.Equal((expected, "no-store"), (answer["ip"], answer.Header("Cache-Control")));
    }

    [Fact]
    public void Databases_show_their_metadata_records_and_networks()
    {
        var server = Serve();
        Assert.Equal(
            ["city 6", "asn 4"],
            server.Get("/v1/databases").Json.AsArray().Select(each => $"{each!["name"]} {each["ip_version"]}")
        );
        var record = server.Get($"/v1/databases/city/records/{Fixtures.Address}?path=subdivisions.-1");
        Assert.Equal("""{"ip":"89.160.20.112","network":"89.160.20.112/28","record":{"iso_code":"X"}}""", record.Text);
        Assert.Equal(record.Text, Run("db", "get", City, Fixtures.Address, "--path", "subdivisions.-1").Ok);

        var export = server.Get("/v1/databases/city/networks?within=0.0.0.0/1", Admin).Text;
        Assert.Equal(
            ["5.5.5.0/24", "6.6.6.0/24", "89.160.20.112/28", "127.0.0.0/8"],
            export.TrimEnd().Split('\n').Select(line => JsonNode.Parse(line)!["network"]!.ToString())
        );
        Assert.Equal(export, Run("db", "networks", City, "--within", "0.0.0.0/1").Out);
    }

    [Fact]
    public void An_export_waits_for_its_reader_and_stops_when_the_client_leaves()
    {
        var server = ServeWith();
        using (var wire = new Wire(server.Url.Port))
        {
            wire.Send(Wire.Head("GET /v1/databases/geo-whois-asn-country/networks", Admin));
            Wait.Until(() => wire.Socket.Available > 0, "the export begins");
            Assert.Equal("US", server.Get("/v1/lookup/8.8.8.8")["country_code"]);
            Assert.Equal(0, server.Metric("requests_total", "networks"));
        }

        Wait.Until(() => server.Metric("requests_total", "networks", "499") == 1, "the export is given up");
    }
}
