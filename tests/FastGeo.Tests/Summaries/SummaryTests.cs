using System.Net;
using System.Text.Json.Nodes;
using CsCheck;
using FastGeo.Databases;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Mmdb;
using FastGeo.Summaries;

namespace FastGeo.Tests.Summaries;

public sealed class SummaryTests : Site
{
    // The random networks and addresses all lie in the 4,096 addresses from here on, so that they often meet.
    private const uint Base = 0x0B00_0000;

    private static readonly Gen<uint> Addresses = Gen.UInt[Base, Base + 4095];
    private static readonly Gen<IPNetwork[]> Networks = Gen.Select(Addresses, Gen.Int[18, 32], NetworkOf).Array[1, 12];

    [Fact]
    public void A_place_comes_whole_from_the_first_database_with_a_country_and_a_folder_is_read_in_name_order()
    {
        Folder.Write("dbs/a.mmdb.gz", Packing.Gzip(Fixtures.City().ToBytes()));
        var place = new Map { ["country"] = "SE", ["region"] = "Skåne" };
        var flat = new DatabaseWriter(4).Add("4.0.0.0/6", place).ToBytes();
        Folder.Write("dbs/b.tar.gz", Packing.Gzip(Packing.Tar(flat)));
        Folder.Write("dbs/README.txt", "not a database");
        var answers = Run(
            "lookup",
            "5.5.5.5",
            "6.6.6.6",
            "2001:218::1",
            "--db",
            Folder["dbs"],
            "--fields",
            "network,country_code,region,registered_country_code"
        );
        Assert.Equal(
            [
                """{"network":"5.5.5.0/24","country_code":"SE","region":"Skåne"}""",
                """{"network":"6.6.6.0/24","country_code":"US"}""",
                """{"network":"2001:218::/32","country_code":"JP"}""",
            ],
            answers.Lines
        );
    }

    [Fact]
    public void The_first_and_last_address_of_the_network_get_the_same_answer() =>
        Seeded.Check(Gen.Select(Networks, Networks, Addresses.Array[30]), 200, each =>
        {
            var (cities, systems, addresses) = each;
            var databases = new DatabaseSet([
                Build(cities, i => new() { ["country_code"] = "SE", ["city"] = $"c{i}" }),
                Build(systems, i => new() { ["asn"] = (uint)i }),
            ]);
            foreach (var address in addresses)
            {
                var (members, prefixLength) = Answer(databases, address);
                var hostMask = (uint)((1L << (32 - prefixLength)) - 1);
                Assert.Equal(members, Answer(databases, address & ~hostMask).Members);
                Assert.Equal(members, Answer(databases, address | hostMask).Members);
            }
        });

    [Fact]
    public void The_public_test_databases_give_the_documented_summary()
    {
        var folder = Path.Join(PublicFiles.In(PublicFiles.Databases), "databases");
        var expected = JsonNode.Parse(Fixtures.Summary)!.AsObject();
        expected.Remove("postal_code");
        var city = Path.Join(folder, "GeoIP2-City-Test.mmdb");
        var asn = Path.Join(folder, "GeoLite2-ASN-Test.mmdb");
        var actual = Run("lookup", Fixtures.Address, "--db", city, "--db", asn).Ok;
        Assert.Equal(expected.ToJsonString(), JsonNode.Parse(actual)!.ToJsonString());
        Assert.All(Directory.GetFiles(folder), path =>
            Assert.EndsWith("sampled addresses.", Run("db", "verify", path).Ok)
        );
    }

    [Theory]
    [InlineData("64:ff9b::59a0:1470", "64:ff9b::59a0:1470/124")]
    [InlineData("2002:59a0:1470::1", "2002:59a0:1470::/44")]
    public void An_IPv6_address_that_carries_an_IPv4_one_gets_its_answer(string address, string network) =>
        Assert.Equal(
            Fixtures.Summary.Replace($"{Fixtures.Address}/28", network).Replace(Fixtures.Address, address),
            Run("lookup", address, "--db", City, "--db", Asn).Ok
        );

    [Fact]
    public void An_IPv6_network_leaves_out_the_addresses_that_carry_IPv4_ones()
    {
        var wide = new DatabaseWriter().Add("2000::/3", new Map { ["isp"] = "Any" }).Save(Folder["wide.mmdb"]);
        Assert.Contains("\"network\":\"2003::/16\"", Run("lookup", "2003::1", "--db", Asn, "--db", wide).Ok);
    }

    [Fact]
    public void The_built_in_data_knows_the_European_Union() =>
        Assert.Equal(
            """{"in_european_union":true}""",
            Run("lookup", "193.99.144.80", "--fields", "in_european_union").Ok
        );

    [Fact]
    public void Text_that_is_not_UTF_8_is_served_with_one_warning_and_fails_only_verification()
    {
        var latin1 = new Raw([0x44, .. System.Text.Encoding.Latin1.GetBytes("Köln")]);
        var writer = new DatabaseWriter { Metadata = { ["description"] = new Map { ["en"] = latin1 } } };
        writer.Add(
            "1.0.0.0/8",
            new Map
            {
                ["country_code"] = "DE",
                ["city"] = latin1,
                ["region"] = latin1,
            }
        );
        var server = ServeWith("--db", writer.Save(Folder["old.mmdb"]));

        string[] targets =
        [
            "/v1/lookup/1.1.1.1",
            "/v1/databases/old/records/1.1.1.1",
            "/geoip/v2.1/city/1.1.1.1",
            "/v1/databases",
        ];
        Assert.All(targets, target => Assert.Contains("K\\uFFFDln", server.Get(target).Json.ToJsonString()));
        Assert.Single(server.Log.Split('\n'), line => line.Contains("database_text_invalid"));
        var verdict = Run("db", "verify", Folder["old.mmdb"]);
        Assert.Equal(1, verdict.Exit);
        Assert.Contains("not UTF-8", verdict.Error);
    }

    private static MmdbAddress AddressOf(uint bits) => new([.. BitConverter.GetBytes(bits).Reverse()]);

    private static IPNetwork NetworkOf(uint bits, int length) =>
        new(AddressOf(bits).Mask(length).ToIPAddress(), length);

    private static Database Build(IPNetwork[] networks, Func<int, Map> recordOf)
    {
        var writer = new DatabaseWriter(4);
        foreach (var (index, network) in networks.Index())
            writer.Add(network, recordOf(index));
        return new("db", MmdbReader.Open(writer.ToBytes()), cacheBudget: 1 << 16);
    }

    // The JSON after the address itself, and the length of the network.
    private static (string Members, int PrefixLength) Answer(DatabaseSet databases, uint address)
    {
        var output = new ByteBuffer();
        databases.Summarize(AddressOf(address), Language.English, new Workspace(), out var summary);
        summary.WriteJson(default, output);
        var network = IPNetwork.Parse(summary.Head.Network[1..^1]);
        return (output.ToString().Split(',', 2)[1], network.PrefixLength);
    }
}
