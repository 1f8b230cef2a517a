using System.Text;
using FastGeo.Mmdb;
using FastGeo.Overrides;

namespace FastGeo.Tests.Overrides;

/// <summary>Tables and geofeeds as people save them.</summary>
public sealed class OverrideTableTests
{
    private const string Header = "network,country_code,city,latitude,longitude,asn,is_vpn,Head Count";
    private const string Row = "10.1.0.0/16,NA,Windhoek,-22.57,17.08,64500,false,007";

    private const string Record =
        """{"continent":{"code":"AF","names":{"en":"Africa"}},"country":{"iso_code":"NA","names":{"en":"Namibia"}},"city":{"names":{"en":"Windhoek"}},"location":{"latitude":-22.57,"longitude":17.08},"autonomous_system_number":64500,"traits":{"autonomous_system_number":64500,"is_anonymous_vpn":false},"is_anonymous_vpn":false,"custom":{"head_count":"007"}}""";

    [Theory]
    [MemberData(nameof(Savings.All), MemberType = typeof(Savings))]
    public void A_table_reads_the_same_in_any_encoding(string encoding, string layout) =>
        AssertReads([$"10.1.0.0/16 {Record}"], Savings.Of(encoding, layout, Header, Row));

    [Theory]
    [InlineData(
        "Network;Country Code;CITY;Latitude;Longitude;ASN;Is VPN;head count\n10.1.0.0/16;na;Windhoek;-22,57;17,08;AS64500;FALSCH;007"
    )]
    [InlineData(
        "sep=|\nnetwork|country|city|latitude|longitude|asn|is_vpn|custom.head_count\n10.1.0.0/16|Namibia|Windhoek|−22.57°|17.08|64500.0|no|007"
    )]
    [InlineData(
        "Our networks, 2026\t\t\n\t\t\nstart_ip\tend_ip\tcountry\tcity\tlatitude\tlongitude\tasn\tis_vpn\thead_count\t\n167837696\t10.1.255.255\tNA\tWindhoek\t-22.57\t17.08\t64500\t0\t007\t"
    )]
    [InlineData(
        $"{Header},isp\n# a note\n,,,\n\" 10.1.0.0 - 10.1.255.255\", \"NA\" , Windhoek ,\"-22,57\",17.08,64500,false,\"007\",-\n{Header},isp"
    )]
    [InlineData($"{Header}\n::ffff:10.1.0.0/112,NA,Windhoek,-22.57,17.08,64500,false,007\n{Row}")]
    public void A_table_reads_the_same_however_it_is_laid_out(string text) =>
        AssertReads([$"10.1.0.0/16 {Record}"], Encoding.UTF8.GetBytes(text));

    [Theory]
    [InlineData("10.2.3.4/16,DE", "Is it 10.2.0.0/16")]
    [InlineData("10.2.0.0/33,DE", "from 0 to 32")]
    [InlineData("010.2.0.0,DE", "leading zero")]
    [InlineData("10.2.0.9-10.2.0.1,DE", "ends before")]
    [InlineData("10.2.0.1-::1,DE", "IPv4 and the other IPv6")]
    [InlineData("10.2.0.0,Germany", "two letters")]
    [InlineData("10.2.0.0,DE,Köln", "not UTF-8")]
    [InlineData("10.2.0.0,DE,,52.5", "go together")]
    [InlineData("10.2.0.0,DE,,95,13", "latitude")]
    [InlineData("10.2.0.0,,,,,64.500", "no separators")]
    [InlineData("10.2.0.0,,,,,,maybe", "true or false")]
    [InlineData("10.2.0.0,DE, \"Berlin, Mitte\"", "space before its opening quote")]
    [InlineData("10.2.0.0,,,,,,,a,b", "no name in the header")]
    [InlineData("10.2.0.0,DE,\"Berlin\n10.3.0.0,DE,\"Bonn\"", "takes in the rows below")]
    [InlineData("10.1.0.0/16,DE", "line 2 has the same network")]
    [InlineData("10.1.0.1-10.2.0.0,DE", "same size that overlaps")]
    public void A_bad_row_is_reported_by_its_line_and_the_rest_load(string row, string cause)
    {
        var (networks, problems) = Read(Encoding.Latin1.GetBytes($"{Header}\n{Row}\n{row}\n"));
        Assert.Equal([$"10.1.0.0/16 {Record}"], networks);
        Assert.StartsWith("own.csv line 3: ", Assert.Single(problems));
        Assert.Contains(cause, problems[0]);
    }

    [Fact]
    public void Lines_are_counted_through_quotes_and_a_long_cell_costs_only_its_row()
    {
        var text = $"network,note\r\n10.0.0.1,\"two\r\nlines\"\r\n\r\n10.0.0.2,{new string('x', 1025)}";
        var (networks, problems) = Read(Encoding.UTF8.GetBytes(text));
        Assert.Equal(["""10.0.0.1/32 {"custom":{"note":"two\r\nlines"}}"""], networks);
        Assert.Equal(["own.csv line 5: column 2 is over the limit of 1024 bytes."], problems);
    }

    [Theory]
    [InlineData("", "is empty")]
    [InlineData("what,site\n10.0.0.0/8,DE", "No header names")]
    [InlineData("1.0.0.0,1.0.0.255,AU\n", "Add a first line such as: start_ip,end_ip,country_code")]
    [InlineData("\"0\"\t\"255\"\tOC\tAU\tPerth\n", "start_ip\tend_ip\tcolumn3\tcountry_code\tcolumn5")]
    [InlineData("network,Site,site\n", "twice")]
    [InlineData("network,Größe\n", "not UTF-8")]
    [InlineData("network,site\n10.0.0.1,a\n10.0.0.2,\"open\n10.0.0.3,b\n", "line 3: a quote never closes")]
    [InlineData("network,site\nnonsense,a\n", "No row can be used")]
    public void A_file_that_cannot_be_used_is_refused_whole(string text, string cause) =>
        Assert.Contains(cause, Assert.ThrowsAny<FailureException>(() => Read(Encoding.Latin1.GetBytes(text))).Message);

    [Fact]
    public void Too_many_columns_or_too_long_a_row_is_refused()
    {
        var wide = "network," + string.Join(',', Enumerable.Range(0, 100));
        Assert.Contains(
            "100 columns",
            Assert.ThrowsAny<FailureException>(() => Read(Encoding.UTF8.GetBytes(wide))).Message
        );
        var open = "network,a\n10.0.0.1,\"" + new string('x', 3 << 20);
        Assert.Contains(
            "line 2: the line is over 1 MB",
            Assert.ThrowsAny<FailureException>(() => Read(Encoding.UTF8.GetBytes(open))).Message
        );
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_narrowest_network_wins_in_either_order_and_IPv6_leaves_IPv4_alone(bool isReversed)
    {
        string[] rows = ["10.0.0.0/30,wide", "10.0.0.1-10.0.0.2,range", "10.0.0.2,one", "::/0,six"];
        var (networks, _) = Read(
            Encoding.UTF8.GetBytes("network,a\n" + string.Join('\n', isReversed ? rows.Reverse() : rows))
        );
        Assert.Equal(
            ["10.0.0.0/32 wide", "10.0.0.1/32 range", "10.0.0.2/32 one", "10.0.0.3/32 wide", "::1:0:0/96 six"],
            networks.Take(5).Select(line => line.Replace("""{"custom":{"a":""", "").Replace("\"", "").TrimEnd('}'))
        );
    }

    [Fact]
    public void A_geofeed_has_comments_anywhere_any_case_and_rows_with_no_place()
    {
        var (networks, problems) = Read([
            .. "# it's \"ours\n192.0.2.0/25,us,us-nj # Newark,\"\n192.0.2.128/26\n192.0.2.192/26,ZZ,,Nowhere\n198.51.100.0/24,DE,US-NJ"u8,
        ]);
        Assert.EndsWith(""","subdivisions":[{"iso_code":"NJ"}]}""", networks[0]);
        Assert.Equal(["""192.0.2.128/25 {"country":{}}"""], networks[1..]);
        Assert.Equal(["own.csv line 5: the region \"US-NJ\" is not in the country \"DE\"."], problems);
    }

    [Theory]
    [InlineData("network,Region,Site\n10.0.0.1,,a\n10.0.0.2,EMEA,b\n10.0.0.3,APAC,c", "line 3: it has a place but no")]
    [InlineData("10.0.0.1,DE,DE-BE,Berlin\n10.0.0.2,DE,Berlin,Head office", "line 2: with no header this is a geofeed")]
    [InlineData(
        "network,autonomous_system_number\n10.0.0.1,1",
        "is kept as custom.autonomous_system_number. To fill the field asn"
    )]
    [InlineData("network,country_iso_code\n10.0.0.1,DE", "name it country_code")]
    [InlineData("network,Lat\n10.0.0.1,1", "name it latitude")]
    [InlineData("network,timezone\n10.0.0.1,UTC", "name it time_zone")]
    [InlineData("network,CountryCode\n10.0.0.1,DE", "name it country_code")]
    [InlineData("network,geoname_id\n10.0.0.1,1", "second file, so it gives no country. Use the vendor's .mmdb")]
    [InlineData("ip,subnet\n10.0.0.1,10.0.0.0/8", "several columns hold networks, and \"subnet\" is used")]
    [InlineData("network,custom.lat,name,state,country_code,cc,geoname_id\n10.0.0.1,1,a,up,DE,DE,1", null)]
    [InlineData("network,country,city\n10.0.0.1,The Netherlands,Delft\n10.0.0.2,USA\n10.0.0.3,ZZ,Nowhere", null)]
    public void Rows_that_look_like_a_slip_load_with_one_warning(string text, string? warning)
    {
        var rows = new BadRows("own.csv");
        OverrideTable.Read(new MemoryStream(Encoding.UTF8.GetBytes(text)), new MmdbWriter("Test"), rows);
        Assert.Empty(rows.Messages);
        if (warning is null)
            Assert.Empty(rows.Warnings);
        else
            Assert.Contains(warning, Assert.Single(rows.Warnings));
    }

    [Theory]
    [InlineData("Prefix,Site\r\n10.1.0.0/16,Bonn")]
    [InlineData("Site;Subnet\nBonn;10.1.0.0/16")]
    [InlineData("IP ranges, 2026\n\nIPv4 CIDR block,Site\n10.1.0.0/16,Bonn")]
    [InlineData("Subnet,Mask,Site\n10.1.0.0,16,Bonn")]
    [InlineData("Address,Netmask,Site\n10.1.0.0,255.255.0.0,Bonn")]
    [InlineData("Start address,End address,Site\n10.1.0.0/8,10.1.255.255/8,Bonn")]
    [InlineData("ip_from,ip_to,site\n167837696,167903231,Bonn")]
    [InlineData("# Example, Network, NOC, and more\nsite,network\nBonn,10.1.0.0/16")]
    [InlineData("#,network,site\n,10.1.0.0/16,Bonn")]
    public void The_networks_may_be_under_a_like_name(string text)
    {
        string[] expected = ["""10.1.0.0/16 {"custom":{"site":"Bonn"}}"""];
        AssertReads(expected, Encoding.UTF8.GetBytes(text));
        AssertReads(expected, Packing.Gzip(Encoding.UTF8.GetBytes(text)));
    }

    [Theory]
    [InlineData("prefix,country,region,city,postal\n10.0.0.1,US,US-IA,Ames,50010", "10.0.0.1,US,IA,Ames,50010")]
    [InlineData("ip_prefix,alpha2code\n10.0.0.1,US", "10.0.0.1,US")]
    [InlineData("# Example Ltd, Network, NOC\n10.0.0.1,US", "10.0.0.1,US")]
    [InlineData("#prefix,site\n10.0.0.1,US", "10.0.0.1,US")]
    [InlineData("10.0.0.1,PR,US-PR,San Juan\n10.0.0.3,HK,CN-HK", "10.0.0.1,PR,,San Juan\n10.0.0.3,HK")]
    [InlineData("10.0.0.1,GB,UK-ENG\n10.0.0.3,UK,GB-ENG", "10.0.0.1,GB,ENG\n10.0.0.3,GB,ENG")]
    [InlineData("prefix,country,region\n10.0.0.1,Germany,Bavaria", "network,country_code,region\n10.0.0.1,DE,Bavaria")]
    public void A_geofeed_as_it_is_published_reads_as_its_plain_form(string published, string plain) =>
        AssertReads(Read(Encoding.UTF8.GetBytes(plain)).Networks, Encoding.UTF8.GetBytes(published));

    private static void AssertReads(string[] expected, byte[] saved)
    {
        var (networks, problems) = Read(saved);
        Assert.Empty(problems);
        Assert.Equal(expected, networks);
    }

    private static (string[] Networks, string[] Problems) Read(byte[] saved)
    {
        var writer = new MmdbWriter("Test");
        var badRows = new BadRows("own.csv");
        OverrideTable.Read(new MemoryStream(saved), writer, badRows);
        using var bytes = new MemoryStream();
        writer.WriteTo(bytes);
        var networks = MmdbReader.Open(bytes.ToArray()).Networks();
        return ([.. networks.Select(each => $"{each.Network} {each.Record}")], [.. badRows.Messages]);
    }
}
