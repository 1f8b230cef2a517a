using System.Text.Json.Nodes;

namespace FastGeo.Tests.Http.Routes;

public sealed class DatabaseRoutesTests : Site
{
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
