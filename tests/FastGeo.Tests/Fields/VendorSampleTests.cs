using System.Globalization;
using System.Text.Json.Nodes;
using FastGeo.Mmdb;

namespace FastGeo.Tests.Fields;

/// <summary>
/// Vendors' own sample files. What each one's keys mean is written out here for that file alone, apart from the
/// server's table, which must tell it from the records.
/// </summary>
public sealed class VendorSampleTests : Site
{
    private const string Lite = "continent_code continent country_code country";
    private const string Location = $"{Lite} region_code region city postal_code latitude longitude time_zone=timezone";
    private const string Privacy = "is_vpn=vpn is_tor=tor is_proxy=proxy is_relay=relay is_hosting=hosting";

    private const string MaxMind =
        "continent_code=continent.code continent=continent.names.en country_code=country.iso_code "
        + "country=country.names.en in_european_union=country.is_in_european_union "
        + "registered_country_code=registered_country.iso_code region_code=subdivisions.0.iso_code "
        + "region=subdivisions.0.names.en city=city.names.en postal_code=postal.code latitude=location.latitude "
        + "longitude=location.longitude accuracy_radius=location.accuracy_radius time_zone=location.time_zone "
        + "asn=autonomous_system_number as_organization=autonomous_system_organization isp connection_type "
        + "is_vpn=is_anonymous_vpn is_tor=is_tor_exit_node is_proxy=is_public_proxy is_proxy=is_residential_proxy "
        + "is_hosting=is_hosting_provider is_anycast=traits.is_anycast";

    // Each word is "field=path", or a name that is both.
    private static readonly Dictionary<string, string> IPinfo = new()
    {
        ["ip_asn"] = "asn as_organization=name",
        ["ip_company"] = "asn as_organization=as_name",
        ["ip_country_asn"] =
            "continent_code=continent continent=continent_name country_code=country country=country_name asn as_organization=as_name",
        ["ip_geolocation_extended"] =
            "country_code=country country=country_name region_code=region region=region_name city postal_code "
            + "latitude longitude accuracy_radius=radius time_zone=timezone",
        ["ipinfo_asn"] = "asn as_organization=name",
        ["ipinfo_core"] = $"{Location} asn as_organization=as_name is_hosting is_anycast",
        ["ipinfo_lite"] = $"{Lite} asn as_organization=as_name",
        ["ipinfo_location"] = Location,
        ["ipinfo_privacy"] = Privacy,
        ["privacy_detection"] = Privacy,
    };

    // These follow from the country where a record lacks them.
    private static readonly string[] Derived = ["continent_code", "continent", "in_european_union"];

    private static string Samples => Path.Join(PublicFiles.In(PublicFiles.VendorSamples), "ipinfo");

    private static string TestData => Path.Join(PublicFiles.In(PublicFiles.Databases), "databases");

    [Fact]
    public void Every_sample_of_IPinfo_gives_what_its_records_imply()
    {
        var files = Directory.GetFiles(Samples, "*.mmdb");
        Assert.Equal(IPinfo.Count, files.Length);
        foreach (var file in files)
            AssertSummaries(file, IPinfo[Path.GetFileName(file).Replace("_sample.mmdb", "")]);
    }

    [Fact]
    public void Every_test_database_of_MaxMind_gives_what_its_records_imply()
    {
        var files = Directory.GetFiles(TestData, "*.mmdb");
        Assert.NotEmpty(files);
        foreach (var file in files)
            AssertSummaries(file, MaxMind);
    }

    [Fact]
    public void The_country_of_a_networks_owner_does_not_hide_its_place() =>
        Assert.Equal(
            "AU",
            Lookup("1.0.0.1", $"{Samples}/ipinfo_asn_sample", $"{Samples}/ipinfo_lite_sample")[
                "country_code"
            ]!.ToString()
        );

    [Fact]
    public void A_country_file_does_not_hide_a_city_file() =>
        Assert.Equal(
            "Linköping",
            Lookup(Fixtures.Address, $"{TestData}/GeoLite2-Country-Test", $"{TestData}/GeoLite2-City-Test")[
                "city"
            ]!.ToString()
        );

    [Fact]
    public void With_City_ASN_and_Anonymous_IP_both_ends_of_each_network_get_the_same_answer()
    {
        string[] files =
        [
            $"{TestData}/GeoIP2-City-Test.mmdb",
            $"{TestData}/GeoLite2-ASN-Test.mmdb",
            $"{TestData}/GeoIP2-Anonymous-IP-Test.mmdb",
        ];
        var starts = files
            .SelectMany(file => MmdbReader.Open(file).Networks(includeAliases: true))
            .Select(each => $"{each.Address}");
        var answers = LookUpAll([.. starts, "64:ff9b::81.2.69.142", "2003::1"], files)
            .FindAll(answer => answer["network"] is not null);
        Assert.Contains(answers, answer =>
            answer is { } found && found["city"] is not null && found["is_vpn"] is not null
        );

        var networks = answers.ConvertAll(answer => System.Net.IPNetwork.Parse($"{answer["network"]}"));
        var expected = answers.ConvertAll(WithoutAddress);
        Assert.Equal(
            expected,
            LookUpAll(networks.Select(network => $"{network.BaseAddress}"), files).Select(WithoutAddress)
        );
        Assert.Equal(expected, LookUpAll(networks.Select(LastOf), files).Select(WithoutAddress));

        static string WithoutAddress(JsonObject answer) => answer.ToJsonString().Split(',', 2)[1];

        static string LastOf(System.Net.IPNetwork network)
        {
            var bytes = network.BaseAddress.GetAddressBytes();
            for (var bit = network.PrefixLength; bit < 8 * bytes.Length; bit++)
                bytes[bit / 8] |= (byte)(0x80 >> (bit % 8));
            return $"{new MmdbAddress(bytes)}";
        }
    }

    private static string Normal(string field, string value) =>
        field switch
        {
            "asn" => value.Replace("AS", ""),
            "latitude" or "longitude" => double.Parse(value, CultureInfo.InvariantCulture)
                .ToString(CultureInfo.InvariantCulture),
            _ => value,
        };

    private void AssertSummaries(string file, string meanings)
    {
        using var reader = MmdbReader.Open(file);
        var networks = reader.Networks().ToList();
        var answers = LookUpAll(networks.Select(network => $"{network.Address}"), [file]);
        Assert.Equal(networks.Count, answers.Count);
        foreach (var (network, answer) in networks.Zip(answers))
        {
            Dictionary<string, string> expected = [];
            foreach (var names in meanings.Split(' ').Select(word => word.Split('=')))
            {
                if (network.Record[MmdbPath.Parse(names[^1])].ToString() is { Length: > 0 } value and not "false")
                    expected[names[0]] = Normal(names[0], value);
            }

            var actual = answer
                .Skip(2)
                .Where(member =>
                    expected.ContainsKey(member.Key)
                    || !Derived.Contains(member.Key)
                    || !expected.ContainsKey("country_code")
                )
                .ToDictionary(member => member.Key, member => $"{member.Value}");
            Assert.Equal(
                $"{file} {network.Address} {string.Join(' ', expected)}",
                $"{file} {network.Address} {string.Join(' ', actual)}"
            );
        }
    }

    private JsonObject Lookup(string address, params string[] files) =>
        LookUpAll([address], files.Select(file => file + ".mmdb"))[0];

    private List<JsonObject> LookUpAll(IEnumerable<string> addresses, IEnumerable<string> files)
    {
        var list = Folder.Write("list.txt", string.Join('\n', addresses));
        var outcome = Run(["lookup", "--input", list, .. files.SelectMany(file => new[] { "--db", file })]);
        Assert.Equal(0, outcome.Exit);
        return [.. outcome.Lines.Select(line => JsonNode.Parse(line)!.AsObject())];
    }
}
