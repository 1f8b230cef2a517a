using System.Globalization;
using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using FastGeo.Fields;

namespace FastGeo.Engine.Tests;

public sealed partial class LookupTests : EngineTest
{
    // Every field, with text that looks like JSON, and custom fields that are named like standard ones.
    private const string Full = """
        {"ip":"10.1.2.3","network":"10.1.0.0/16","continent_code":"EU","continent":"Europe","country_code":"IT","country":"Italy","in_european_union":true,"registered_country_code":"FI","region_code":"25","region":"x,\"city\":\"y","city":"Milano <è>","postal_code":"20121","latitude":45.4642,"longitude":-9.19,"accuracy_radius":20,"time_zone":"Europe/Rome","asn":4200000000,"as_organization":"A\\B}}","isp":"Fibra","connection_type":"Cable/DSL","is_vpn":true,"is_tor":true,"is_proxy":true,"is_relay":true,"is_hosting":true,"is_anycast":true,"is_crawler":true,"lists":["gptbot","Index"],"custom":{"site":"HQ","rate":"1.5"}}
        """;

    [Theory]
    [InlineData("")]
    [InlineData("tr-TR")]
    public async Task A_record_has_a_property_for_each_field_of_the_summary_in_any_culture(string culture)
    {
        CultureInfo.CurrentCulture = new(culture);
        Assert.Equal(culture == "tr-TR" ? "İ" : "I", "i".ToUpper(CultureInfo.CurrentCulture));
        await using var geo = await GeoEngine.OpenAsync(FullOptions());
        var record = geo.Lookup("::ffff:10.1.2.3")!;

        Assert.Equal(Full, record.ToString());
        var expected = JsonNode.Parse(Full)!.AsObject();
        Assert.Equal(SummaryFields.All.Select(field => field.Name), expected.Select(member => member.Key));
        Assert.All(expected, member =>
        {
            var property = typeof(GeoRecord)
                .GetProperties()
                .Single(each => JsonNamingPolicy.SnakeCaseLower.ConvertName(each.Name) == member.Key);
            var value = property.GetValue(record);
            var actual = JsonSerializer.SerializeToNode(value is IPAddress or IPNetwork ? value.ToString() : value);
            Assert.True(JsonNode.DeepEquals(member.Value, actual), $"{member.Key} is {actual}");
        });
    }

    [Fact]
    public async Task What_is_unknown_is_null_or_false_even_where_a_custom_field_has_its_name()
    {
        var custom = new Map
        {
            ["a"] = "b",
            ["city"] = "Nowhere",
            ["is_tor"] = "true",
            ["custom"] = "c",
        };
        var path = new DatabaseWriter().Add("10.0.0.0/8", new Map { ["custom"] = custom }).Save(Folder["own.mmdb"]);
        await using var geo = await GeoEngine.OpenAsync(new() { Databases = { path } });
        var record = geo.Lookup("10.0.0.1")!;

        Assert.Equal((null, null, null, false), (record.City, record.Latitude, record.Asn, record.IsTor));
        Assert.Equal(custom.Select(each => $"{each}"), record.Custom.Select(each => $"{each}"));
    }

    [Fact]
    public async Task A_record_serializes_as_the_summary_with_the_serializers_escaping_and_reads_back()
    {
        await using var geo = await GeoEngine.OpenAsync(FullOptions());
        var record = geo.Lookup("10.1.2.3");

        foreach (
            var json in (string[])
                [JsonSerializer.Serialize(record), JsonSerializer.Serialize(record!, Generated.Default.GeoRecord)]
        )
        {
            Assert.True(JsonNode.DeepEquals(JsonNode.Parse(Full), JsonNode.Parse(json)));
            Assert.DoesNotContain("<", json);
            Assert.Equal(Full, JsonSerializer.Deserialize<GeoRecord>(json)!.ToString());
        }
    }

    [Theory]
    [InlineData("[]")]
    [InlineData("""{"city":"Bern"}""")]
    [InlineData("""{"ip":"x","network":"1.0.0.0/8"}""")]
    [InlineData("""{"ip":"1.1.1.1","network":"1.0.0.0/8","asn":"many"}""")]
    [InlineData("""{"ip":"1.1.1.1","network":"1.0.0.0/8","latitude":1e999}""")]
    public void JSON_that_is_not_a_summary_is_refused(string json) =>
        Assert.Throws<JsonException>(() => JsonSerializer.Deserialize<GeoRecord>(json));

    [Fact]
    public async Task With_no_options_the_built_in_countries_answer()
    {
        await using var geo = await GeoEngine.OpenAsync(new());

        Assert.Equal("United States", geo.Lookup(IPAddress.Parse("8.8.8.8"))?.Country);
        Assert.Null(geo.Lookup("192.168.1.1"));
        Assert.Contains("leading zero", Assert.ThrowsAny<FormatException>(() => geo.Lookup("010.1.1.1")).Message);
    }

    [Theory]
    [InlineData(null, "United Kingdom")]
    [InlineData("DE-at", "Vereinigtes Königreich")]
    [InlineData("xx, de;q=0.5", "Vereinigtes Königreich")]
    [InlineData("fr", "United Kingdom")]
    public async Task A_language_is_a_tag_or_a_header(string? language, string country)
    {
        await using var geo = await GeoEngine.OpenAsync(new() { Databases = { City } });
        Assert.Equal(country, geo.Lookup(Address, language)?.Country);
    }

    [Theory]
    [InlineData("10.1.2.3", false, 2)]
    [InlineData("::ffff:10.2.0.1", true, 3)]
    [InlineData(Address, true, 4)]
    [InlineData(null, false, 5)]
    public async Task A_check_gives_the_verdict_and_its_line_in_Turkish_too(string? address, bool isAllowed, int line)
    {
        CultureInfo.CurrentCulture = new("tr-TR");
        var policies = Folder.Write(
            "policies.txt",
            "[Main]\nDENY IS_VPN COUNTRY=italy LATITUDE=45.4642\nallow IP=10.0.0.0/8\nallow CITY=LONDON\ndefault deny"
        );
        await using var geo = await GeoEngine.OpenAsync(
            new()
            {
                Databases = { City },
                Overrides = { FullTable() },
                PolicyFile = policies,
            }
        );

        var decision = geo.Check("MAIN", address is null ? null : IPAddress.Parse(address));

        Assert.Equal((isAllowed, line), (decision.IsAllowed, decision.Line));
        Assert.Contains(
            "The policies are Main.",
            Assert.Throws<ArgumentException>(() => geo.Check("shop", null)).Message
        );
    }

    [Fact]
    public async Task A_report_only_policy_gives_its_true_verdict_and_its_rule()
    {
        var policies = Folder.Write(
            "policies.txt",
            "[trial] report-only\ndeny  is_tor # exits\ndefault allow\n[shop]\ndefault deny"
        );
        await using var geo = await GeoEngine.OpenAsync(
            new() { Lists = { $"tor={Folder.Write("tor.txt", Address)}" }, PolicyFile = policies }
        );

        var decision = geo.Check("trial", IPAddress.Parse(Address));
        Assert.Equal((false, true, "deny is_tor"), (decision.IsAllowed, decision.IsReportOnly, decision.Rule));
        Assert.False(geo.Check("shop", null).IsReportOnly);
    }

    [Fact]
    public void A_decision_that_was_never_made_denies() => Assert.False(default(GeoDecision).IsAllowed);

    private GeoOptions FullOptions()
    {
        var list = Folder.Write("list.txt", "10.1.0.0/16");
        return new() { Overrides = { FullTable() }, Lists = { $"Index={list}", $"GPTBOT={list}" } };
    }

    private string FullTable() =>
        Folder.Write(
            "full.csv",
            """
            NETWORK,COUNTRY_CODE,REGISTERED_COUNTRY_CODE,REGION_CODE,REGION,CITY,POSTAL_CODE,LATITUDE,LONGITUDE,ACCURACY_RADIUS,TIME_ZONE,ASN,AS_ORGANIZATION,ISP,CONNECTION_TYPE,IS_VPN,IS_TOR,IS_PROXY,IS_RELAY,IS_HOSTING,IS_ANYCAST,SITE,RATE
            10.1.0.0/16,it,fi,25,"x,""city"":""y",Milano <è>,20121,45.4642,-9.19,20,Europe/Rome,AS4200000000,A\B}},Fibra,Cable/DSL,1,1,1,1,1,1,HQ,1.5
            """
        );

    [JsonSerializable(typeof(GeoRecord))]
    private sealed partial class Generated : JsonSerializerContext;
}
