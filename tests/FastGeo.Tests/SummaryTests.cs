using System.Net;
using System.Text.Json.Nodes;
using CsCheck;
using FastGeo.Lookup;
using FastGeo.Mmdb;
using FastGeo.Text;

namespace FastGeo.Tests;

public sealed class SummaryTests : Site
{
    private const string Sweden =
        "\"continent_code\":\"EU\",\"continent\":\"Europe\",\"country_code\":\"SE\",\"country\":\"Sweden\"";

    private static readonly Dictionary<string, (Map Record, string Members)> Schemas = new()
    {
        ["IPinfo Lite"] = (
            new()
            {
                ["asn"] = "AS13335",
                ["as_name"] = "Cloudflare",
                ["continent"] = "Europe",
                ["continent_code"] = "EU",
                ["country"] = "Sweden",
                ["country_code"] = "SE",
            },
            $",{Sweden},\"asn\":13335,\"as_organization\":\"Cloudflare\""
        ),
        ["IPinfo location"] = (
            new()
            {
                ["city"] = "Lund",
                ["country"] = "SE",
                ["lat"] = "55.70580",
                ["lng"] = "13.1932",
                ["postal_code"] = "",
                ["region"] = "Skåne",
                ["region_code"] = "M",
                ["timezone"] = "Europe/Stockholm",
            },
            $",{Sweden},\"region_code\":\"M\",\"region\":\"Skåne\",\"city\":\"Lund\",\"latitude\":55.7058,\"longitude\":13.1932,\"time_zone\":\"Europe/Stockholm\""
        ),
        ["IPinfo country"] = (
            new()
            {
                ["continent"] = "EU",
                ["continent_name"] = "Europe",
                ["country"] = "SE",
                ["country_name"] = "Sweden",
            },
            $",{Sweden}"
        ),
        ["IPLocate ASN"] = (
            new() { ["asn"] = "13335", ["name"] = "Cloudflare" },
            ",\"asn\":13335,\"as_organization\":\"Cloudflare\""
        ),
        ["ip-location-db"] = (
            new()
            {
                ["city"] = "",
                ["country_code"] = "SE",
                ["latitude"] = 51.4036f,
                ["longitude"] = -0.1f,
                ["postcode"] = "221 00",
                ["state1"] = "Skåne",
                ["state2"] = "x",
                ["timezone"] = "",
            },
            $",{Sweden},\"region\":\"Skåne\",\"postal_code\":\"221 00\",\"latitude\":51.4036,\"longitude\":-0.1"
        ),
        ["AS under traits"] = (new() { ["traits"] = new Map { ["autonomous_system_number"] = 7u } }, ",\"asn\":7"),
        ["wrong types"] = (
            new()
            {
                ["country"] = new Map { ["iso_code"] = 5u, ["names"] = "x" },
                ["location"] = new Map { ["latitude"] = double.NaN },
                ["subdivisions"] = new List<object>(),
            },
            ""
        ),
        ["anything else"] = (new() { ["name"] = "office", ["region"] = "us-east-1" }, ""),
    };

    public static TheoryData<string> SchemaNames => [.. Schemas.Keys];

    [Theory]
    [MemberData(nameof(SchemaNames))]
    public void Each_schema_is_told_by_its_shape(string name)
    {
        var path = new DatabaseWriter().Add("1.0.0.0/8", Schemas[name].Record).Save(Folder["any.mmdb"]);
        Assert.Equal(
            $$"""{"ip":"1.1.1.1","network":"1.0.0.0/8"{{Schemas[name].Members}}}""",
            Run("lookup", "1.1.1.1", "--db", path).Ok
        );
    }

    [Fact]
    public void A_place_comes_whole_from_the_first_database_with_a_country_and_a_folder_is_read_in_name_order()
    {
        Folder.Write("dbs/a.mmdb.gz", Packing.Gzip(Fixtures.City().ToBytes()));
        Folder.Write(
            "dbs/b.tar.gz",
            Packing.Gzip(
                Packing.Tar(new DatabaseWriter(4).Add("4.0.0.0/6", Schemas["IPinfo location"].Record).ToBytes())
            )
        );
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

    [Theory]
    [InlineData("de", "Schweden")]
    [InlineData("zh", "瑞典")]
    [InlineData("PT-pt", "Suécia")]
    [InlineData("fr", "Sweden")]
    public void A_name_is_found_where_the_metadata_omits_its_language_or_spells_it_otherwise(
        string language,
        string expected
    )
    {
        var names = new Map
        {
            ["de"] = "Schweden",
            ["en"] = "Sweden",
            ["pt"] = "Suécia",
            ["zh-CN"] = "瑞典",
        };
        var path = new DatabaseWriter
        {
            Metadata =
            {
                ["languages"] = new List<object> { "en", "zh" },
            },
        }
            .Add("1.0.0.0/8", new Map { ["country"] = new Map { ["names"] = names } })
            .Save(Folder["few.mmdb"]);
        Assert.Equal(
            $$"""{"country":"{{expected}}"}""",
            Run("lookup", "1.1.1.1", "--db", path, "--lang", language, "--fields", "country").Ok
        );
    }

    [Fact]
    public void The_first_and_last_address_of_the_network_get_the_same_answer()
    {
        var networks = Gen.Select(Gen.UInt[0, 4095], Gen.Int[18, 32], (host, length) =>
            new IPNetwork(AddressOf(0x0B00_0000 | host).Mask(length).ToIPAddress(), length)
        ).Array[1, 12];
        Seeded.Check(Gen.Select(networks, networks, Gen.UInt[0, 4095].Array[30]), 200, each =>
        {
            var databases = new DatabaseSet([
                Build(each.Item1, i => new() { ["country_code"] = "SE", ["city"] = $"c{i}" }),
                Build(each.Item2, i => new() { ["asn"] = (uint)i }),
            ]);
            foreach (var bits in each.Item3.Select(host => 0x0B00_0000 | host))
            {
                var (answer, length) = Answer(bits);
                var hostMask = (uint)((1L << (32 - length)) - 1);
                Assert.Equal((answer, answer), (Answer(bits & ~hostMask).Json, Answer(bits | hostMask).Json));
            }

            (string Json, int Length) Answer(uint bits)
            {
                var (workspace, output) = (new Workspace(), new ByteBuffer());
                databases.Summarize(AddressOf(bits), Language.English, workspace, out var summary);
                summary.WriteJson(default, output);
                return (output.ToString().Split(',', 2)[1], IPNetwork.Parse(summary.Head.Network[1..^1]).PrefixLength);
            }
        });

        static MmdbAddress AddressOf(uint bits) => new([.. BitConverter.GetBytes(bits).Reverse()]);

        static Database Build(IPNetwork[] networks, Func<int, Map> record) =>
            new(
                "db",
                MmdbReader.Open(
                    networks
                        .Index()
                        .Aggregate(new DatabaseWriter(4), (writer, each) => writer.Add(each.Item, record(each.Index)))
                        .ToBytes()
                ),
                1 << 16
            );
    }

    [Fact]
    public void The_public_test_databases_give_the_documented_summary()
    {
        var folder = Path.Join(Needs.Variable("FASTGEO_TEST_DATA", "the public test databases"), "databases");
        var expected = JsonNode.Parse(Fixtures.Summary)!.AsObject();
        expected.Remove("postal_code");
        var actual = Run(
            "lookup",
            Fixtures.Address,
            "--db",
            Path.Join(folder, "GeoIP2-City-Test.mmdb"),
            "--db",
            Path.Join(folder, "GeoLite2-ASN-Test.mmdb")
        ).Ok;
        Assert.Equal(expected.ToJsonString(), JsonNode.Parse(actual)!.ToJsonString());
        Assert.All(Directory.GetFiles(folder), path =>
            Assert.EndsWith("sampled addresses.", Run("db", "verify", path).Ok)
        );
    }

    [Fact]
    public void A_coordinate_prints_as_any_other_number_does() =>
        Seeded.Check(
            Gen.Select(Gen.Int[-20_000_000, 20_000_000], Gen.Int[0, 8], (digits, places) =>
                digits / Math.Pow(10, places)
            ),
            200_000,
            number =>
                Assert.Equal(
                    new ByteBuffer(64).AppendNumber(number).ToString(),
                    new ByteBuffer(64).AppendCoordinate(number).ToString()
                )
        );

    [Fact]
    public void A_cache_far_too_small_for_its_threads_never_gives_a_wrong_or_torn_entry()
    {
        const int Budget = 32 * 1024;
        var cache = new RecordCache(Budget);
        long hits = 0;
        Parallel.For(0, 4, seed =>
        {
            var (random, output) = (new Random(seed), new ByteBuffer());
            for (var i = 0; i < 500_000; i++, output.Clear())
            {
                var key = random.Next(1, 256);
                if (!cache.TryRead((ulong)key, output))
                {
                    cache.Offer((ulong)key, Enumerable.Repeat((byte)key, 3 * key).ToArray());
                    continue;
                }

                Assert.True(output.Length == 3 * key && !output.Span.ContainsAnyExcept((byte)key));
                Interlocked.Increment(ref hits);
            }
        });
        Assert.InRange(hits, 200_000, 1_500_000);
        Assert.InRange(cache.Bytes, Budget / 2, Budget);
    }
}
