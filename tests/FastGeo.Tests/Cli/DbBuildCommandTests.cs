using FastGeo.Mmdb;

namespace FastGeo.Tests.Cli;

public sealed class DbBuildCommandTests : Site
{
    private const string Table = """
        network,country_code,region_code,city,latitude,longitude,accuracy_radius,asn,Site
        10.1.0.0/16,DE,BE,Berlin,52.52,13.405,5,64500,Head office
        127.0.0.1,NO,,Oslo,,,,,Here
        2001:db8::/32,AT,,Wien,,,,,
        """;

    private string Built => Folder["built.mmdb"];

    [Fact]
    public void A_table_over_a_vendors_file_replaces_the_whole_place_and_keeps_the_other_keys()
    {
        var own = Folder.Write(
            "own.csv",
            $"network,country_code,is_vpn\n{Fixtures.Address},NO,true\n89.160.20.113,,false\n89.160.20.114,ZZ,"
        );
        _ = Run("db", "build", Built, own, City, Asn).Ok;

        using var reader = MmdbReader.Open(Built, MmdbMode.Snapshot);
        Assert.Equal("Fixture", reader.Metadata.DatabaseType);
        var replaced = reader.Lookup(Fixtures.Address).Record;
        Assert.Equal(
            [
                "continent",
                "country",
                "is_anonymous_vpn",
                "is_anonymous",
                "autonomous_system_number",
                "autonomous_system_organization",
                "traits",
            ],
            replaced.EnumerateMap().Select(member => member.Key.GetString()).OrderBy(key => key == "traits")
        );
        Assert.Equal(
            """{"is_anonymous_vpn":true,"is_anonymous":true,"is_legitimate_proxy":true,"autonomous_system_number":29518,"autonomous_system_organization":"Bredband2 AB"}""",
            $"{replaced["traits"]}"
        );

        // The built file by itself answers as its inputs do together.
        string[] addresses =
        [
            Fixtures.Address,
            "89.160.20.113",
            "89.160.20.114",
            "89.160.20.120",
            "89.160.0.1",
            "2001:218::1",
        ];
        Assert.Equal(
            Run(["lookup", .. addresses, "--override", own, "--db", City, "--db", Asn]).Ok,
            Run(["lookup", .. addresses, "--db", Built]).Ok
        );
    }

    [Fact]
    public void A_bad_row_fails_the_build_and_leaves_the_old_output_unless_it_is_to_be_skipped()
    {
        File.Copy(City, Built);
        var table = Folder.Write("own.csv", Table + "\n10.2.0.0/16,Germany");
        var failed = Run("db", "build", Built, table);
        Assert.Matches("(?s)own.csv line 5: country_code.*--skip-bad-rows", failed.Error);
        Assert.Equal(1, failed.Exit);
        Assert.Equal(File.ReadAllBytes(City), File.ReadAllBytes(Built));

        _ = Run("db", "build", Built, table, "--skip-bad-rows", "--type", "Ours-City").Ok;
        Assert.Contains("\"database_type\":\"Ours-City\"", Run("db", "info", Built, "--json").Ok);
        Assert.Empty(Directory.GetFiles(Folder.Path, ".built*"));
    }

    [Fact]
    public void A_table_given_as_the_output_by_mistake_is_not_replaced()
    {
        var table = Folder.Write("own.csv", Table);
        Assert.Equal(2, Run("db", "build", table, City).Exit);
        Assert.Equal(Table, File.ReadAllText(table));
    }

    [Fact]
    public void With_the_time_fixed_the_same_rows_give_the_same_bytes()
    {
        Variables["SOURCE_DATE_EPOCH"] = "1800000000";
        var lines = Table.Split('\n');
        _ = Run("db", "build", Built, Folder.Write("one.csv", Table)).Ok;
        _ = Run(
            "db",
            "build",
            Folder["other.mmdb"],
            Folder.Write("other.csv", string.Join('\n', [lines[0], .. lines[1..].Reverse()]))
        ).Ok;
        Assert.Equal(File.ReadAllBytes(Built), File.ReadAllBytes(Folder["other.mmdb"]));
        Assert.Contains("1800000000", Run("db", "info", Built).Ok);
    }

    [Fact]
    public void Mmdblookup_and_Pythons_geoip2_read_a_built_file()
    {
        var mmdblookup = Needs.Program("mmdblookup");
        Build();
        Assert.Equal(
            "\"Head office\" <utf8_string>",
            Child.Run(mmdblookup, "-f", Built, "-i", "10.1.2.3", "custom", "site").Ok
        );

        const string Script = """
            import sys, geoip2.database
            reader = geoip2.database.Reader(sys.argv[1])
            for address in "10.1.2.3", "::ffff:10.1.2.3", "2001:db8::1":
                found = reader.city(address)
                print(found.country.name, found.subdivisions.most_specific.iso_code, found.city.name, found.location.latitude,
                      found.location.accuracy_radius, found.traits.autonomous_system_number, found.country.is_in_european_union)
            """;
        Assert.Equal(
            [
                "Germany BE Berlin 52.52 5 64500 True",
                "Germany BE Berlin 52.52 5 64500 True",
                "Austria None Wien None None None True",
            ],
            Child.Run("/usr/bin/python3", "-c", Script, Built).Ok.Split('\n')
        );
    }

    [Fact]
    public void The_geoip2_module_of_nginx_reads_a_built_file()
    {
        const string Module = "/usr/lib/nginx/modules/ngx_http_geoip2_module.so";
        Needs.NativeBinary();
        Assert.SkipUnless(File.Exists(Module), "libnginx-mod-http-geoip2 is not installed.");
        Build();
        var port = Load.FreePort();
        var http = $$"""
            geoip2 {{Built}} { $city city names en; $site custom site; }
            server { listen 127.0.0.1:{{port}}; return 200 "$city $site"; }
            """;
        Own(new Child(Nginx.CommandFor(Folder, http, $"load_module {Module};")));
        Load.WaitForPort(port);
        Assert.Equal("Oslo Here", Own(new Wire(port)).Ask("GET /").Text);
    }

    [Fact]
    public void Every_public_test_database_is_the_same_once_it_is_rebuilt()
    {
        var files = Directory.GetFiles(Path.Join(PublicFiles.In(PublicFiles.Databases), "databases"));
        Assert.NotEmpty(files);
        Assert.All(files, AssertRebuildsAlike);
    }

    [Fact]
    public void A_real_City_file_is_the_same_once_it_is_rebuilt_and_hardly_larger()
    {
        var path = Needs.Variable("FASTGEO_CITY_DB", "a GeoLite2-City.mmdb");
        AssertRebuildsAlike(path);
        Wait.Note($"{new FileInfo(path).Length} bytes became {new FileInfo(Built).Length}");
        Assert.InRange(new FileInfo(Built).Length, 0, 1.05 * new FileInfo(path).Length);
    }

    private void Build() => _ = Run("db", "build", Built, Folder.Write("own.csv", Table)).Ok;

    // Each network of either file is looked up in the other, since equal neighbours may have been merged.
    private void AssertRebuildsAlike(string path)
    {
        _ = Run("db", "build", Built, path, "--force").Ok;
        using var original = MmdbReader.Open(path);
        using var rebuilt = MmdbReader.Open(Built, MmdbMode.Snapshot);
        foreach (var (one, other) in new[] { (original, rebuilt), (rebuilt, original) })
        {
            HashSet<(long, long)> compared = [];

            // Where all of IPv4 has one record, the 6to4 alias that a built file gains looks like a network.
            foreach (var network in one.Networks().Where(each => one == original || $"{each.Network}" != "2002::/16"))
            {
                var found = other.Lookup(network.Address);
                var isNewPair = compared.Add((network.Offset, found.Offset));
                if (isNewPair)
                    Assert.Equal($"{network.Record}", $"{found.Record}");
                Assert.True(one == rebuilt || found.PrefixLength <= network.PrefixLength);
            }
        }
    }
}
