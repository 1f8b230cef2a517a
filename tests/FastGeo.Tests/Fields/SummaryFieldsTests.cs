using System.Text;
using CsCheck;
using FastGeo.Databases;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Mmdb;
using FastGeo.Summaries;

namespace FastGeo.Tests.Fields;

public sealed class SummaryFieldsTests
{
    private const string Sweden =
        "\"continent_code\":\"EU\",\"continent\":\"Europe\",\"country_code\":\"SE\",\"country\":\"Sweden\",\"in_european_union\":true";

    // A record as each vendor has it, and the members of its summary. A new field or vendor gets its test here.
    private static readonly Dictionary<string, (object Record, string Members)> Schemas = new()
    {
        ["IPinfo Lite"] = (
            new Map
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
            new Map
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
            new Map
            {
                ["continent"] = "EU",
                ["continent_name"] = "Europe",
                ["country"] = "SE",
                ["country_name"] = "Sweden",
            },
            $",{Sweden}"
        ),
        ["IPLocate ASN"] = (
            new Map { ["asn"] = "13335", ["name"] = "Cloudflare" },
            ",\"asn\":13335,\"as_organization\":\"Cloudflare\""
        ),
        ["ip-location-db"] = (
            new Map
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
        ["AS under traits"] = (new Map { ["traits"] = new Map { ["autonomous_system_number"] = 7u } }, ",\"asn\":7"),
        ["wrong types"] = (
            new Map
            {
                ["country"] = new Map { ["iso_code"] = 5u, ["names"] = "x" },
                ["location"] = new Map { ["latitude"] = double.NaN },
                ["subdivisions"] = new List<object>(),
            },
            ""
        ),
        ["a region's code beside its name"] = (
            new Map
            {
                ["country"] = "SE",
                ["region"] = "M",
                ["region_name"] = "Skåne",
                ["radius"] = "50",
            },
            $",{Sweden},\"region_code\":\"M\",\"region\":\"Skåne\",\"accuracy_radius\":50"
        ),
        ["an owner's country"] = (
            new Map
            {
                ["asn"] = "AS1",
                ["name"] = "One",
                ["country"] = "US",
            },
            ",\"asn\":1,\"as_organization\":\"One\""
        ),
        ["a company with no autonomous system"] = (
            new Map
            {
                ["asn"] = "",
                ["as_name"] = "",
                ["name"] = "Shop",
                ["country_code"] = "US",
            },
            ""
        ),
        ["fillers"] = (
            new Map
            {
                ["country"] = "se",
                ["continent_code"] = "ZZ",
                ["city"] = "-",
                ["region"] = " ",
                ["lat"] = 0.0,
                ["lng"] = "0.000",
                ["asn"] = 0u,
                ["as_name"] = "Not routed",
            },
            $",{Sweden}"
        ),
        ["UK"] = (
            new Map { ["registered_country"] = new Map { ["iso_code"] = "uk" } },
            ",\"registered_country_code\":\"GB\""
        ),
        ["Namibia"] = (
            new Map { ["country_code"] = "NA" },
            ",\"continent_code\":\"AF\",\"continent\":\"Africa\",\"country_code\":\"NA\",\"country\":\"Namibia\""
        ),
        ["a file that says that a member is outside the EU"] = (
            new Map
            {
                ["country"] = new Map { ["iso_code"] = "SE", ["is_in_european_union"] = false },
            },
            $",{Sweden.Replace(",\"in_european_union\":true", "")}"
        ),
        ["only a code"] = ("se", $",{Sweden}"),
        ["a list of tags"] = (new List<object> { "netflix", "se" }, $",{Sweden}"),
        ["MaxMind's traits"] = (
            new Map
            {
                ["traits"] = new Map
                {
                    ["isp"] = "Telia",
                    ["connection_type"] = "Cellular",
                    ["is_anycast"] = true,
                },
            },
            ",\"isp\":\"Telia\",\"connection_type\":\"Cellular\",\"is_anycast\":true"
        ),
        ["ip66"] = (
            new Map
            {
                ["anonymous_ip"] = new Map { ["is_public_proxy"] = false, ["is_residential_proxy"] = true },
            },
            ",\"is_proxy\":true"
        ),
        ["IPinfo's old flags"] = (
            new Map
            {
                ["vpn"] = "true",
                ["tor"] = "false",
                ["proxy"] = "",
                ["relay"] = "true",
            },
            ",\"is_vpn\":true,\"is_relay\":true"
        ),
        ["anything else"] = (new Map { ["name"] = "office", ["region"] = "us-east-1" }, ""),
    };

    // The records of several databases, in order of precedence, and the members of their summary.
    private static readonly Dictionary<string, (Map[] Records, string Members)> Mergers = new()
    {
        ["an autonomous system comes whole from the first that has any of it"] = (
            [new() { ["other"] = true }, new() { ["asn"] = 1u }, new() { ["asn"] = 2u, ["as_name"] = "Second" }],
            ",\"asn\":1"
        ),
        ["a later place that agrees on the country and knows more is used whole"] = (
            [
                new() { ["country_code"] = "SE", ["timezone"] = "UTC" },
                new() { ["country_code"] = "NO", ["city"] = "Oslo" },
                new() { ["country_code"] = "SE", ["city"] = "Lund" },
                new()
                {
                    ["country_code"] = "SE",
                    ["city"] = "Umeå",
                    ["region"] = "Västerbotten",
                },
            ],
            $",{Sweden},\"city\":\"Lund\""
        ),
        ["a filler for a country hides no later place"] = (
            [
                new() { ["country_code"] = "-", ["city"] = "-" },
                new() { ["country"] = "ZZ", ["country_name"] = "Nowhere" },
                new()
                {
                    ["country"] = new Map
                    {
                        ["iso_code"] = "EU",
                        ["names"] = new Map { ["en"] = "Europe" },
                    },
                },
                new() { ["country_code"] = "SE" },
            ],
            $",{Sweden}"
        ),
        ["a flag is true if any database says so, and other text is the first's"] = (
            [
                new() { ["vpn"] = false, ["tor"] = true },
                new() { ["isp"] = "One", ["vpn"] = true },
                new() { ["isp"] = "Two" },
            ],
            ",\"isp\":\"One\",\"is_vpn\":true,\"is_tor\":true"
        ),
        ["a place with a country beats an earlier one without, and a later one with"] = (
            [
                new()
                {
                    ["postal"] = new Map { ["code"] = "1" },
                    ["asn"] = 1u,
                },
                new() { ["country_code"] = "SE" },
                new() { ["country_code"] = "NO", ["city"] = "Oslo" },
            ],
            $",{Sweden},\"asn\":1"
        ),
    };

    public static TheoryData<string> SchemaNames => [.. Schemas.Keys];

    public static TheoryData<string> MergerNames => [.. Mergers.Keys];

    [Theory]
    [MemberData(nameof(SchemaNames))]
    public void Each_schema_is_told_by_its_shape(string name)
    {
        var (record, members) = Schemas[name];
        var database = new DatabaseWriter().Add("1.0.0.0/8", record);
        Assert.Equal($$"""{"ip":"1.1.1.1","network":"1.0.0.0/8"{{members}}}""", SummaryFrom([database]));
    }

    [Theory]
    [MemberData(nameof(MergerNames))]
    public void Each_field_comes_from_the_database_that_its_rule_picks(string name)
    {
        var (records, members) = Mergers[name];
        var databases = records.Select(record => new DatabaseWriter().Add("1.0.0.0/8", record));
        Assert.Equal($$"""{"ip":"1.1.1.1","network":"1.0.0.0/8"{{members}}}""", SummaryFrom(databases));
    }

    [Theory]
    [InlineData("de", "Schweden")]
    [InlineData("zh", "瑞典")]
    [InlineData("PT-pt", "Suécia")]
    [InlineData("fr", "Sweden")]
    [InlineData("zh-SG", "瑞典")]
    [InlineData("zh-Hans-HK", "瑞典")]
    [InlineData("zh-TW", "Sweden")]
    [InlineData("zh_Hant", "Sweden")]
    [InlineData("zh-TW,zh;q=0.9,de;q=0.8", "Schweden")]
    [InlineData("zh-TW,zh-CN;q=0.9", "瑞典")]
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
        var database = new DatabaseWriter().Add("1.0.0.0/8", new Map { ["country"] = new Map { ["names"] = names } });
        database.Metadata["languages"] = new List<object> { "en", "zh" };
        Assert.EndsWith($$""","country":"{{expected}}"}""", SummaryFrom([database], language));
    }

    [Fact]
    public void The_table_has_no_name_twice_and_fits_a_list_of_fields()
    {
        Assert.Distinct(SummaryFields.All.Select(field => field.Name));
        Assert.InRange(SummaryFields.All.Length, 1, FieldList.Capacity);
        Assert.InRange(SummaryFields.Groups.Length, 1, FieldGroup.Capacity);
    }

    [Fact]
    public void Neighbours_that_merge_alike_make_one_group_unless_each_merges_by_itself()
    {
        Merge[] merges =
        [
            Merge.Address,
            Merge.Place,
            Merge.Place,
            Merge.AutonomousSystem,
            Merge.FirstThatHasIt,
            Merge.FirstThatHasIt,
        ];
        var fields = FieldGroup.AssignIndexes(merges.Select(merge => new SummaryField("any", FieldKind.Text, merge)));
        Assert.Equal([new(1, 2), new(3, 3), new(4, 4), new FieldGroup(5, 5)], FieldGroup.AllOf(fields));
    }

    private static string SummaryFrom(IEnumerable<DatabaseWriter> writers, string language = "")
    {
        var readers = writers.Select(writer => MmdbReader.Open(writer.ToBytes()));
        var databases = new DatabaseSet([.. readers.Select(reader => new Database("any", reader, cacheBudget: 0))]);
        var chosen = databases.ChooseLanguage(Encoding.UTF8.GetBytes(language));
        databases.Summarize(MmdbAddress.Parse("1.1.1.1"), chosen, new Workspace(), out var summary);
        var output = new ByteBuffer();
        summary.WriteJson(default, output);
        return output.ToString();
    }
}
