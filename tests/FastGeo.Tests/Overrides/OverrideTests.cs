using System.Text;
using System.Text.RegularExpressions;

namespace FastGeo.Tests.Overrides;

public sealed class OverrideTests : Site
{
    [Fact]
    public void The_docs_first_example_gives_the_answer_that_they_show()
    {
        var page = File.ReadAllText(Repository.PathOf("docs/own-data.md"));
        var table = Folder.Write("offices.csv", Regex.Match(page, "(?s)```csv\n(.*?)```").Groups[1].Value);
        var expected = Regex.Match(page, "(?s)```json\n(.*?)```").Groups[1].Value.Replace("\n ", "").Trim();
        Assert.Equal(expected, Run("lookup", "10.1.7.20", "--override", table).Ok);
    }

    [Theory]
    [MemberData(nameof(Savings.All), MemberType = typeof(Savings))]
    public void A_gzipped_table_loads_and_builds_as_it_does_unpacked(string encoding, string layout)
    {
        var table = Folder.Write(
            "own.csv.gz",
            Packing.Gzip(Savings.Of(encoding, layout, "network,site", "10.0.0.0/8,Bonn"))
        );
        _ = Run("db", "build", Folder["own.mmdb"], table).Ok;
        foreach (var file in (string[])[table, Folder["own.mmdb"]])
            Assert.Contains("Bonn", Run("lookup", "10.0.0.1", "--override", file).Ok);
    }

    [Fact]
    public void A_gzipped_table_that_is_cut_short_is_refused()
    {
        var rows = Enumerable.Range(0, 50_000).Select(n => $"10.0.{n / 256}.{n % 256},{n}\n");
        var table = Folder.Write(
            "own.csv.gz",
            Packing.Gzip(Encoding.UTF8.GetBytes("network,site\n" + string.Concat(rows)))[..^100]
        );
        var outcome = Run("lookup", "10.0.0.1", "--override", table);
        Assert.Equal(
            (1, $"fastgeo: {table}: The gzip data is damaged or cut short."),
            (outcome.Exit, outcome.Error.Trim())
        );
    }

    [Theory]
    [InlineData("country_code\n89.160.20.112/28,SE", "country_code,city,asn", """{"country_code":"SE","asn":29518}""")]
    [InlineData("country_code\n89.160.20.112/28,ZZ", "country_code,asn", """{"asn":29518}""")]
    [InlineData(
        "as_organization\n89.160.20.112,Ours",
        "city,asn,as_organization",
        """{"city":"Linköping","as_organization":"Ours"}"""
    )]
    [InlineData("is_vpn,is_tor\n89.160.20.112,false,", "is_vpn,is_tor", """{"is_tor":true}""")]
    [InlineData("Site,Floor\n89.160.20.112,Ours,3", "custom", """{"custom":{"site":"Ours","floor":"3","rack":"9"}}""")]
    [InlineData(
        "Site,Floor\n89.160.20.112,Ours,3",
        "CUSTOM.Rack,asn,custom.none,custom.site",
        """{"custom":{"rack":"9","site":"Ours"},"asn":29518}"""
    )]
    [InlineData(
        "Site\n89.160.20.116/30,Ours",
        "network,custom.site",
        """{"network":"89.160.20.112/30","custom":{"site":"Theirs"}}"""
    )]
    public void What_a_row_leaves_empty_comes_from_the_databases_group_by_group(
        string table,
        string fields,
        string expected
    )
    {
        var record = new Map
        {
            ["vpn"] = true,
            ["tor"] = true,
            ["custom"] = new Map { ["Site"] = "Theirs", ["rack"] = 9u },
        };
        var other = new DatabaseWriter().Add("89.0.0.0/8", record).Save(Folder["other.mmdb"]);
        string[] databases = ["--db", City, "--db", Asn, "--db", other];
        var own = Folder.Write("own.csv", $"network,{table}");
        Assert.Equal(
            expected,
            Run(["lookup", Fixtures.Address, "--fields", fields, "--override", own, .. databases]).Ok
        );

        // The same holds once the table has been built into a file.
        _ = Run("db", "build", Folder["own.mmdb"], own).Ok;
        Assert.Equal(
            expected,
            Run(["lookup", Fixtures.Address, "--fields", fields, "--override", Folder["own.mmdb"], .. databases]).Ok
        );
    }

    [Theory]
    [InlineData("on")]
    [InlineData("off")]
    public void Own_text_stays_text_on_every_route(string lane)
    {
        var quoted = Fixtures.Hostile.Replace("\"", "\"\"");
        var own = Folder.Write(
            "own.csv",
            $"network,country_code,Site Name,\"=größe: 1\"\n{Fixtures.Address},NO,\"{quoted}\",XL"
        );
        var server = Serve("--override", own, "--fast-lane", lane);

        Assert.Equal(Fixtures.Hostile, (string?)server.Get(Fixtures.Lookup).Json["custom"]!["site_name"]);
        Assert.Equal(Fixtures.Hostile + "\n", server.Get($"{Fixtures.Lookup}/custom.site_name").Text);

        var headers = server.Get($"/v1/headers?ip={Fixtures.Address}");
        Assert.Equal(Fixtures.Hostile, Uri.UnescapeDataString(headers.Header("X-Geo-Custom-Site-Name")!));
        Assert.Equal(("XL", null), (headers.Header("X-Geo-Custom-%3Dgr%C3%B6%C3%9Fe%3A-1"), headers.Header("X-Evil")));

        var csv = server
            .Post("/v1/lookup?fields=custom.site_name,asn", Fixtures.Address, headers: "Accept: text/csv")
            .Text;
        Assert.Equal($"custom.site_name,asn,error,code\n\"'{quoted}\",29518,,\n", csv);

        var service = server.Get($"/geoip/v2.1/city/{Fixtures.Address}").Json;
        Assert.Equal(
            "NO 29518 XL",
            $"{service["country"]!["iso_code"]} {service["traits"]!["autonomous_system_number"]} {service["custom"]!["=größe:_1"]}"
        );
    }

    [Fact]
    public void An_edit_applies_under_load_and_one_that_cannot_be_read_leaves_the_last_good()
    {
        var own = Folder.Write("own.csv", TableFor("first"));
        var server = Serve("--override", own);
        using var load = Load.Lookups(server);

        File.WriteAllText(own, TableFor("second") + "nonsense,x\n");
        Wait.Until(() => Site() == "second", "the edit applies");
        Assert.Equal(1, server.Metric("override_bad_rows"));
        Assert.Contains("own.csv line 10003", server.Log);

        Swap(own, Encoding.UTF8.GetBytes("<html>"));
        Wait.Until(() => server.Log.Contains("database_reload_failed"), "the fault is reported");
        Assert.Equal("second", Site());

        Swap(own, Encoding.Unicode.GetBytes(TableFor("third")));
        Wait.Until(() => Site() == "third", "the next edit applies");
        Assert.True(load.Finish() > 2);

        string Site() => server.Get($"{Fixtures.Lookup}/custom.site").Text.Trim();

        static string TableFor(string site) =>
            $"network,site\n{Fixtures.Address},{site}\n"
            + string.Concat(Enumerable.Range(0, 10_000).Select(i => $"10.{i >> 8}.{i & 255}.0/24,{i}\n"));
    }

    [Fact]
    public void An_override_comes_before_the_built_in_data_too_and_a_missing_one_stops_the_start()
    {
        Variables["FASTGEO_OVERRIDE"] = Folder.Write("own.csv", "8.8.4.0/24,NO");
        Assert.Equal(
            ["""{"country_code":"NO"}""", """{"country_code":"US"}"""],
            Run("lookup", "8.8.4.4", "8.8.8.8", "--fields", "country_code").Lines
        );
        Assert.Contains("none.csv: there is no such file", Run("serve", "--override", Folder["none.csv"]).Error);
    }

    [Theory]
    [InlineData("valid", "US NJ Parsippany |AT 9 Vienna 1060|GB WBK Boxford ", null)]
    [InlineData("valid-lax", "US NJ Parsippany |AT 9 Vienna 1060|GB WBK Boxford ", null)]
    [InlineData("valid-utf8-bom", "US NJ Parsippany |AT 9 Vienna 1060|GB WBK Boxford ", null)]
    [InlineData("valid-optional-fields", "   |AT 9 Vienna 1060|GB WBK Boxford ", null)]
    [InlineData("invalid-missing-fields", "US NJ Parsippany |AT 9  |SE   ", null)]
    [InlineData("invalid-network", "US NJ Parsippany |SE   |SE   ", "line 1:")]
    [InlineData("invalid-empty-network", "US NJ Parsippany |SE   |SE   ", "line 2:")]
    public void The_public_geofeeds_load(string name, string expected, string? skipped)
    {
        var feed = Path.Join(PublicFiles.In(PublicFiles.VendorSamples), $"geofeeds/geofeed-{name}.csv");
        var sweden = new Map { ["country_code"] = "SE" };
        var everywhere = new DatabaseWriter().Add("::/1", sweden).Save(Folder["everywhere.mmdb"]);
        string[] options =
        [
            "--override",
            feed,
            "--db",
            everywhere,
            "--format",
            "csv",
            "--fields",
            "country_code,region_code,city,postal_code",
        ];
        var outcome = Run(["lookup", "2a02:ecc0::1", "202.196.224.5", "2.125.160.216", .. options]);

        Assert.Equal(expected, string.Join('|', outcome.Lines.Skip(1).Select(line => line[..^2].Replace(',', ' '))));
        Assert.Matches(skipped is null ? @"\A\z" : $@"\Awarn: .*{skipped}.*\n\z", outcome.Error);
    }

    [Theory]
    [InlineData("89.160.20.0/24\n6.6.6.6\n", true)]
    [InlineData("# exits\r\n89.160.20.0/24,,,\r\n6.6.6.6,-\r\n", true)]
    [InlineData("network,site\n89.160.20.0/24,\n", true)]
    [InlineData("89.160.20.0/24\n6.6.6.6,DE\n", false)]
    [InlineData("89.160.20.0/24,ZZ\n", false)]
    [InlineData("network,is_vpn\n89.160.20.0/24,no\n", false)]
    [InlineData("network,site\n", false)]
    public void A_file_in_which_no_row_has_a_value_gets_a_warning(string text, bool warns)
    {
        var file = Folder.Write("list.txt", text);
        Assert.Equal(
            warns,
            Run("lookup", Fixtures.Address, "--override", file).Error.Contains("list.txt: no row has a value")
        );
        Assert.Equal(
            warns,
            Run("db", "build", Folder["list.mmdb"], file).Error.Contains("list.txt: no row has a value")
        );
    }
}
