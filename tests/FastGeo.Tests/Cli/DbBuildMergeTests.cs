using System.Text.Json.Nodes;
using FastGeo.Mmdb;

namespace FastGeo.Tests.Cli;

/// <summary>A file that is built from several answers as they do together, in FastGeo and in other readers.</summary>
public sealed class DbBuildMergeTests : Site
{
    private const string Network = "89.160.20.0/24";

    private const string GoReader = """
        package main

        import (
            "fmt"
            "log"
            "net"
            "os"

            geoip2 "github.com/oschwald/geoip2-golang"
            maxminddb "github.com/oschwald/maxminddb-golang"
        )

        func main() {
            file, err := maxminddb.Open(os.Args[1])
            if err == nil { err = file.Verify() }
            if err != nil { log.Fatal(err) }
            reader, err := geoip2.Open(os.Args[1])
            if err != nil { fmt.Println(err); return }
            city, _ := reader.City(net.ParseIP("10.3.0.1"))
            fmt.Println(city.Country.IsoCode)
        }
        """;

    // One record in each vendor's manner, and tables.
    private static readonly Dictionary<string, object> Inputs = new()
    {
        ["nested"] = new Map
        {
            ["country"] = new Map { ["iso_code"] = "SE" },
            ["traits"] = new Map { ["isp"] = "Telia" },
        },
        ["asn"] = new Map { ["autonomous_system_number"] = 64500u, ["autonomous_system_organization"] = "First" },
        ["flat"] = new Map { ["country_code"] = "NO" },
        ["flat-city"] = new Map
        {
            ["country"] = "FI",
            ["city"] = "Oulu",
            ["vpn"] = "true",
        },
        ["owner"] = new Map
        {
            ["asn"] = "AS64501",
            ["name"] = "Second",
            ["domain"] = "second.test",
            ["country"] = "US",
        },
        ["ip66"] = new Map
        {
            ["anonymous_ip"] = new Map { ["is_anonymous_vpn"] = true, ["is_tor_exit_node"] = true },
        },
        ["routing"] = "dk",
        ["own-keys"] = new Map
        {
            ["custom"] = new Map { ["Site"] = "Far", ["rack"] = "7" },
        },
        ["site.csv"] = $"network,site,owner\n{Network},Lab,Ops",
        ["team.csv"] = $"network,site,team,asn,is_vpn\n{Network},Other,Red,64502,no",
        ["nowhere.csv"] = $"network,country_code\n{Network},ZZ",
    };

    public static TheoryData<string> InputNames => [.. Inputs.Keys];

    private string Built => Folder["built.mmdb"];

    [Theory]
    [MemberData(nameof(InputNames))]
    public void Any_input_over_any_other_gives_the_summary_that_overrides_do(string upper)
    {
        // Each lower input has an address of its own, so that one build tries them all.
        var lowers = Inputs.Keys.Select((name, i) => Save(name, $"89.160.20.{i}/32")).ToArray();
        string[] files = [Save(upper, Network), .. lowers];
        string[] addresses = [.. Enumerable.Range(0, lowers.Length + 1).Select(i => $"89.160.20.{i}")];
        _ = Run(["db", "build", Built, .. files]).Ok;

        var empty = new DatabaseWriter().Add("1.0.0.0/8", new Map()).Save(Folder["empty.mmdb"]);
        var expected = Run([
            "lookup",
            .. addresses,
            .. files.SelectMany(file => new[] { "--override", file }),
            "--db",
            empty,
        ]);
        Assert.Equal(WithoutNetworks(expected), WithoutNetworks(Run(["lookup", .. addresses, "--db", Built])));
    }

    [Theory]
    [InlineData("site.csv", "flat", true)]
    [InlineData("nested", "owner", true)]
    [InlineData("site.csv", "routing", true)]
    [InlineData("site.csv", "nested", false)]
    [InlineData("nested", "asn", false)]
    [InlineData("flat-city", "asn", false)]
    public void Two_schemas_in_one_file_get_a_warning(string upper, string lower, bool warns)
    {
        var outcome = Run("db", "build", Built, Save(upper, Network), Save(lower, "89.160.0.0/16"));
        Assert.Equal((0, warns), (outcome.Exit, outcome.Error.Contains("two schemas")));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Teredo_leads_into_IPv4_if_it_does_in_an_input(bool isAliased)
    {
        var city = isAliased ? Fixtures.City().Alias("2001::/32") : Fixtures.City();
        _ = Run("db", "build", Built, city.Save(City), Asn).Ok;
        using var reader = MmdbReader.Open(Built, MmdbMode.Snapshot);
        Assert.Equal(isAliased, reader.Lookup("2001:0:59a0:1470::").Found);
    }

    [Fact]
    public void Pythons_geoip2_sees_the_AS_and_the_flags_of_a_merged_file()
    {
        Needs.Program("mmdblookup");
        var own = Folder.Write("own.csv", $"network,is_vpn\n{Fixtures.Address},yes");
        _ = Run("db", "build", Built, own, City, Asn, "--type", "Merged-City").Ok;

        const string Script = """
            import sys, geoip2.database
            reader = geoip2.database.Reader(sys.argv[1])
            for address in "89.160.20.112", "89.160.20.113", "89.160.0.1":
                traits = reader.city(address).traits
                print(traits.autonomous_system_number, traits.is_anonymous_vpn, traits.is_anonymous)
            """;
        Assert.Equal(
            ["29518 True True", "29518 False False", "29518 False False"],
            Child.Run("/usr/bin/python3", "-c", Script, Built).Ok.Split('\n')
        );
    }

    [Fact]
    public void Go_verifies_a_built_file_and_its_geoip2_needs_a_type_that_it_knows()
    {
        const string Libraries = "/usr/share/gocode";
        var go = Needs.Program("go");
        Assert.SkipUnless(
            Directory.Exists($"{Libraries}/src/github.com/oschwald/geoip2-golang"),
            "geoip2-golang is not installed."
        );
        string[] settings =
        [
            "env",
            "GO111MODULE=off",
            $"GOPATH={Libraries}",
            $"GOCACHE={Folder["cache"]}",
            "CGO_ENABLED=0",
        ];
        _ = Child.Run([.. settings, go, "build", "-o", Folder["reader"], Folder.Write("main.go", GoReader)]).Ok;

        // The second row's record is equal to a map inside the first's.
        var table = Folder.Write("own.csv", "network,country_code\n10.1.0.0/16,ZZ\n10.2.0.0/16,\n10.3.0.0/16,DE");
        _ = Run("db", "build", Built, table).Ok;
        Assert.Contains("does not support", Child.Run(Folder["reader"], Built).Ok);
        _ = Run("db", "build", Built, table, "--type", "GeoLite2-City").Ok;
        Assert.Equal("DE", Child.Run(Folder["reader"], Built).Ok);
    }

    // Equal neighbours become one network in a built file.
    private static List<string> WithoutNetworks(Outcome lookups)
    {
        var answers = lookups.Ok.Split('\n').Select(line => JsonNode.Parse(line)!.AsObject()).ToList();
        answers.ForEach(answer => answer.Remove("network"));
        return answers.ConvertAll(answer => answer.ToJsonString());
    }

    private string Save(string name, string network)
    {
        var file = $"{network.Replace('/', '_')}-{name}";
        return name.EndsWith(".csv", StringComparison.Ordinal)
            ? Folder.Write(file, ((string)Inputs[name]).Replace(Network, network))
            : new DatabaseWriter().Add(network, Inputs[name]).Save(Folder[$"{file}.mmdb"]);
    }
}
