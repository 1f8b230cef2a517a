using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using FastGeo.Downloads;

namespace FastGeo.Tests.Downloads;

/// <summary>Updates that have shrunk, and taking an update back.</summary>
public sealed class RollbackTests : Site
{
    private const string Address = "7.0.0.1";

    private readonly FileHost _host;

    public RollbackTests()
    {
        _host = Own(new FileHost());
        Variables["FASTGEO_DB_URL"] = $"{_host.Url}/geo.mmdb";
    }

    [Theory]
    [InlineData(100, 49, false)]
    [InlineData(100, 50, true)]
    [InlineData(99, 1, true)]
    public void A_download_or_a_build_that_loses_over_half_of_the_addresses_needs_force(
        int before,
        int after,
        bool isAccepted
    )
    {
        Install("DE", before);
        Publish("FR", after);
        Assert.Equal((isAccepted ? 0 : 1, isAccepted ? "FR" : "DE"), (Run("db", "update").Exit, Country()));
        Assert.Equal((0, "FR"), (Run("db", "update", "--force").Exit, Country()));

        var output = Folder.Write("vendor.mmdb", Database("DE", before));
        var input = Folder.Write("input.mmdb", Database("FR", after));
        Assert.Equal(
            (isAccepted ? 0 : 1, isAccepted ? "FR" : "DE"),
            (Run("db", "build", output, input).Exit, Country("--db", output))
        );
        Assert.Equal((0, "FR"), (Run("db", "build", output, input, "--force").Exit, Country("--db", output)));
    }

    [Theory]
    [InlineData(true, 0)]
    [InlineData(false, 1)]
    public void IPv6_is_compared_only_where_there_was_no_IPv4(bool hasIPv4, int exit)
    {
        var rows = Enumerable
            .Range(0, 200)
            .Select(i => $"2a00:{2 * i}::/32,DE")
            .Prepend(hasIPv4 ? "7.0.0.0/8,DE" : "# none")
            .ToList();
        _ = Run("db", "build", Folder["out.mmdb"], Folder.Write("all.csv", string.Join('\n', rows))).Ok;
        Assert.Equal(
            exit,
            Run("db", "build", Folder["out.mmdb"], Folder.Write("some.csv", string.Join('\n', rows[..50]))).Exit
        );
    }

    [Fact]
    public void A_server_refuses_a_shrunken_download_but_loads_one_that_is_put_in_place_by_hand()
    {
        Install("DE", networks: 200);
        var list = Folder.Write("list.txt", string.Join('\n', Enumerable.Range(0, 100).Select(i => $"8.0.0.{i}")));
        Publish("FR", networks: 1);
        var server = ServeWith("--update-every", "1s", "--list", $"own={list}");
        Wait.Until(
            () => server.Metric("fastgeo_download_failures_total{source=\"geo\"}") > 0,
            "the download is refused"
        );
        Assert.Equal("DE", server.Get($"/v1/lookup/{Address}")["country_code"]);
        Assert.Contains("covers under 1% as many IPv4 addresses as before", server.Log);

        Swap(Folder["data/geo.mmdb"], Database("IT", networks: 2));
        Swap(list, "8.0.0.1"u8.ToArray());
        Wait.Until(
            () => server.Log.Contains("database_shrank") && server.Log.Contains("list_shrank"),
            "the server has warned"
        );
        Assert.Equal(404, server.Get("/v1/lookup/7.0.200.1").Status);
    }

    [Fact]
    public void A_rollback_is_followed_by_the_server_and_lasts_until_the_next_build()
    {
        Install("DE");
        Assert.Contains("Nothing can be rolled back", Run("db", "rollback").Error);
        Install("FR");
        var server = ServeWith("--update-every", "1s");
        Assert.Equal(["geo"], server.Get("/v1/databases").Json.AsArray().Select(each => (string?)each!["name"]));
        var kept = Regex.Match(Run("db", "rollback").Ok, @"\ngeo +previous +built \S+ +(\S+)").Groups[1].Value;
        Assert.Contains("DE → FR", Run("db", "diff", kept, Folder["data/geo.mmdb"]).Ok);

        _ = Run("db", "rollback", "geo").Ok;
        Wait.Until(() => Served() == "DE", "the server has followed");
        Assert.Equal(1, Run("db", "rollback", "geo").Exit);

        // The same build is packed anew, so its ETag changes.
        _host.Files["/geo.mmdb"] = Packing.Gzip(Database("FR"));
        Wait.Until(() => server.Log.Contains("the version that was rolled back"), "the build is passed over");
        Assert.Equal((0, "DE"), (Run("db", "update").Exit, Country()));

        Publish("IT");
        Wait.Until(() => Served() == "IT", "the next build is served");

        string? Served() => server.Get($"/v1/lookup/{Address}")["country_code"];
    }

    [Fact]
    public void Force_installs_a_rolled_back_build_again()
    {
        Install("DE");
        Install("FR");
        _ = Run("db", "rollback", "geo").Ok;
        Assert.Contains("still has the version that was rolled back", Run("db", "update").Error);
        Assert.Equal("DE", Country());

        Swap(Folder["data/geo.mmdb"], "junk"u8.ToArray());
        Assert.Equal(1, Run("db", "update").Exit);
        Assert.Equal((0, "FR"), (Run("db", "update", "--force").Exit, Country()));
        Assert.Contains("up to date", Run("db", "update").Error);
    }

    [Fact]
    public void Neither_the_same_build_again_nor_a_damaged_file_takes_the_place_of_the_kept_one()
    {
        Install("DE");
        Install("FR");
        _host.Files["/geo.mmdb"] = Packing.Gzip(Database("FR"));
        Assert.Contains("up to date", Run("db", "update").Error);
        Swap(Folder["data/geo.mmdb"], Database("FR")[..100]);
        Install("FR");

        _ = Run("db", "rollback", "geo").Ok;
        Assert.Equal("DE", Country());
    }

    [Fact]
    public void A_damaged_kept_file_is_not_put_back()
    {
        Install("DE");
        Install("FR");
        Folder.Write("data/.geo.mmdb.previous", Database("DE")[..100]);
        Assert.Equal((1, "FR"), (Run("db", "rollback", "geo").Exit, Country()));
    }

    [Fact]
    public void An_archives_databases_go_back_together_by_one_download()
    {
        Assert.Equal("DE AT", InstallArchive("DE", "AT"));
        Assert.Equal("FR BE", InstallArchive("FR", "BE"));
        Assert.Equal("FR NL IT", InstallArchive("FR", "NL", "IT"));
        Assert.Contains("geo_1.mmdb.previous", Run("db", "rollback").Ok);

        _ = Run("db", "rollback", "geo").Ok;
        Assert.Equal("FR BE", InstallArchive("FR", "NL", "IT"));
        Assert.Equal("ES BE", InstallArchive("ES", "NL", "IT"));
        Assert.Equal("ES PT SE", InstallArchive("ES", "PT", "SE"));
    }

    [Fact]
    public void A_lists_rolled_back_source_stays_out_when_another_source_changes()
    {
        Variables.Clear();
        Variables["FASTGEO_LIST"] = $"pay={_host.Url}/a,pay={_host.Url}/b";
        Update("6.0.0.1", "7.0.0.1");
        Update("6.0.0.2", "7.0.0.1");
        _ = Run("db", "rollback", "pay").Ok;
        Update("6.0.0.2", "7.0.0.2");
        Assert.Equal(["6.0.0.1/32", "7.0.0.2/32"], Run("networks", "--where", "lists").Lines);

        void Update(string first, string second)
        {
            _host.Put("/a", first);
            _host.Put("/b", second);
            _ = Run("db", "update").Ok;
        }
    }

    [Fact]
    public void A_rolled_back_edition_is_not_even_downloaded_from_MaxMind_again()
    {
        var host = Own(new UpdateHost());
        Variables.Clear();
        Variables["FASTGEO_GEOIP_CONF"] = Folder.Write(
            "GeoIP.conf",
            $"AccountID 42\nLicenseKey {UpdateHost.Key}\nEditionIDs GeoLite2-City\nHost {host.Url}\nDatabaseDirectory {Folder["GeoIP"]}"
        );
        foreach (var country in (string[])["DE", "FR"])
        {
            host.Database = Database(country);
            _ = Run("db", "update").Ok;
        }

        _ = Run("db", "rollback", "GeoLite2-City").Ok;
        host.Requests.Clear();
        Assert.Equal((0, "DE"), (Run("db", "update").Exit, Country()));
        Assert.Contains("/metadata", Assert.Single(host.Requests));
        Assert.Equal((0, "FR"), (Run("db", "update", "--force").Exit, Country()));
    }

    [Fact]
    public void A_list_is_rolled_back_in_the_same_way()
    {
        Variables.Clear();
        Variables["FASTGEO_LIST"] = $"Pay={_host.Url}/pay";
        Assert.Equal("6.0.0.1/32", Update("6.0.0.1\n"));
        Assert.Equal("6.0.0.2/32", Update("6.0.0.2\n"));
        Assert.Equal("6.0.0.2/32", Update("# a new comment\n6.0.0.2\n"));
        Assert.Matches(@"pay +previous +1 network", Run("db", "rollback").Ok);

        _ = Run("db", "rollback", "Pay").Ok;
        Assert.Equal("6.0.0.1/32", Update("6.0.0.2/32\n"));
        Assert.Equal("6.0.0.3/32", Update("6.0.0.3\n"));
        Assert.Equal("6.0.0.3/32", Update("6.0.0.2\n"));
        Assert.Equal("6.0.0.2/32", Update("6.0.0.2\n", "--force"));

        string Update(string published, params string[] options)
        {
            _host.Put("/pay", published);
            _ = Run(["db", "update", .. options]).Ok;
            return Run("networks", "--db", Asn, "--where", "lists").Ok;
        }
    }

    // strace kills the command as it enters its first such system call, then its second, and so on until it finishes.
    [Theory]
    [InlineData("update")]
    [InlineData("rollback geo")]
    public void A_kill_at_any_step_leaves_whole_files_in_service_and_the_old_ones_can_still_be_had(string command)
    {
        var strace = Needs.Program("strace");
        var kills = 0;
        foreach (var call in (string[])["rename", "link", "unlink", "fsync", "pwrite64"])
        {
            for (var nth = 1; IsKilledAt(call, nth); nth++)
            {
                kills++;
                Assert.Matches("^(DE|FR) (AT|BE)$", Countries());
                if (command == "update")
                    Assert.Equal("FR BE", InstallArchive("FR", "BE"));
                if (Countries() != "DE AT")
                    _ = Run("db", "rollback", "geo").Ok;
                Assert.Equal("DE AT", InstallArchive("FR", "BE"));
            }
        }

        Assert.InRange(kills, 5, 200);

        bool IsKilledAt(string call, int nth)
        {
            Directory.Delete(Folder["data"], recursive: true);
            InstallArchive("DE", "AT");
            PublishArchive("FR", "BE");
            if (command != "update")
                InstallArchive("FR", "BE");
            string[] tracing =
            [
                strace,
                "-f",
                "-o",
                "/dev/null",
                "-e",
                $"inject=/^{call}(at2?)?$:signal=KILL:when={nth}",
            ];
            return StartOther([.. tracing, .. Child.FastGeo, "db", .. command.Split(' ')]).Finish().Exit != 0;
        }
    }

    [Fact]
    public void The_state_that_earlier_versions_stored_still_opens()
    {
        Install("DE");
        var source = DownloadUrl.LegacyDigestOf(new(Variables["FASTGEO_DB_URL"]));
        var tag = $"\\\"{Installer.Md5Of(Folder["data/geo.mmdb"])}\\\"";
        Folder.Write(
            "data/.geo.update.json",
            $$"""{"checked":"2026-12-01T00:00:00+00:00","failures":0,"not_before":"0001-01-01T00:00:00+00:00","source":"{{source}}","etag":"{{tag}}","last_modified":null}"""
        );
        _host.Requests.Clear();

        _ = Run("db", "update").Ok;
        Assert.Equal(["HEAD /geo.mmdb"], _host.Requests);
    }

    private static byte[] Database(string country, int networks = 1)
    {
        var writer = new DatabaseWriter();
        foreach (var i in Enumerable.Range(0, networks))
            writer.Add($"7.{2 * i >> 8}.{2 * i & 255}.0/24", new Map { ["country_code"] = country });
        return writer.ToBytes();
    }

    private void Publish(string country, int networks = 1) => _host.Files["/geo.mmdb"] = Database(country, networks);

    private void Install(string country, int networks = 1)
    {
        Publish(country, networks);
        _ = Run("db", "update").Ok;
    }

    private void PublishArchive(params string[] countries) =>
        _host.Files["/geo.mmdb"] = Packing.Archive(
            "zip",
            [.. countries.Select((country, index) => ($"{index}.mmdb", Database(country)))]
        );

    private string InstallArchive(params string[] countries)
    {
        PublishArchive(countries);
        _ = Run("db", "update").Ok;
        return Countries();
    }

    // The country in each file that is in service.
    private string Countries() =>
        string.Join(
            ' ',
            Directory
                .GetFiles(Folder["data"], "geo*.mmdb")
                .Order(StringComparer.Ordinal)
                .Select(path => Country("--db", path))
        );

    private string? Country(params string[] options) =>
        (string?)JsonNode.Parse(Run(["lookup", Address, .. options]).Ok)!["country_code"];
}
