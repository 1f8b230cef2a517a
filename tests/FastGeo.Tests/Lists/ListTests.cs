using System.Text.Json.Nodes;
using FastGeo.Lists;

namespace FastGeo.Tests.Lists;

/// <summary>Lists from files, in answers, conditions and commands.</summary>
public sealed class ListTests : Site
{
    private const string Listed = "6.9.6.6";

    [Fact]
    public void Lists_show_in_every_form_of_answer()
    {
        var server = Serve([
            .. List("tor", "6.9.6.0/24"),
            .. List("googlebot", "6.9.0.0/16"),
            .. List("Ours", $"{Listed}/31\n{Fixtures.Address}"),
        ]);

        Assert.Equal(
            """{"ip":"6.9.6.6","network":"6.9.6.6/31","is_tor":true,"is_crawler":true,"lists":["googlebot","Ours","tor"]}""",
            server.Get($"/v1/lookup/{Listed}").Text
        );
        Assert.EndsWith("\"as_organization\":\"Bredband2 AB\",\"lists\":[\"Ours\"]}", server.Get(Fixtures.Lookup).Text);
        Assert.Equal("404 address_not_found", server.Get("/v1/lookup/6.7.0.0").Verdict);
        Assert.Equal("googlebot,Ours,tor\n", server.Get($"/v1/lookup/{Listed}/lists").Text);
        Assert.Equal("googlebot,Ours,tor", server.Get($"/v1/headers?ip={Listed}").Header("X-Geo-Lists"));
        Assert.Equal(
            """{"is_tor_exit_node":true,"is_crawler":true,"lists":["googlebot","Ours","tor"],"is_anonymous":true,"ip_address":"6.9.6.6","network":"6.9.6.6/31"}""",
            server.Get($"/geoip/v2.1/insights/{Listed}").Json["traits"]!.ToJsonString()
        );
        Assert.Contains(
            "\"googlebot,Ours,tor\",true",
            server.Post("/v1/lookup?fields=lists,is_tor", Listed, headers: "Accept: text/csv").Text
        );
        Assert.Contains(
            "as_organization,error,code\n",
            server.Post("/v1/lookup", Listed, headers: "Accept: text/csv").Text
        );
        Assert.Equal(
            ["city", "asn"],
            server.Get("/v1/databases").Json.AsArray().Select(each => (string?)each!["name"])
        );
        Assert.Equal(
            "6.9.0.0/22\n6.9.4.0/23\n6.9.7.0/24\n",
            server.Get("/v1/networks?where=lists%3DGOOGLEBOT+!is_tor+ip%3D6.9.0.0/21", Admin).Text
        );
    }

    [Theory]
    [InlineData("6.9.6.6 GET /\n", "6.9.6.6 GET / geo_lists=aws,tor")]
    [InlineData("ip,n\n6.9.6.6,1\n", "ip,n,geo_lists\n6.9.6.6,1,\"aws,tor\"")]
    [InlineData("{\"ip\":\"6.9.6.6\"}\n", """{"ip":"6.9.6.6","geo":{"lists":["aws","tor"]}}""")]
    public void Enrichment_adds_and_filters_by_lists(string input, string expected)
    {
        string[] lists = [.. List("tor", Listed), .. List("aws", Listed)];
        var path = Folder.Write("input", input);
        Assert.Equal(expected, Run(["enrich", path, "--fields", "lists", "--where", "lists=aws", .. lists]).Ok);
        Assert.Equal("lists,count\n\"aws,tor\",1", Run(["enrich", path, "--count", "lists", .. lists]).Ok);
    }

    [Fact]
    public void No_list_makes_a_relay_a_data_centre_or_a_VPN_and_an_overrides_false_beats_any_flag()
    {
        string[] lists =
        [
            .. List("datacenter", "6.9.6.0/24"),
            .. List("vpn", "6.9.6.0/24"),
            .. List("bingbot", "6.9.6.3"),
            .. List("icloud-relay", "6.9.6.2"),
        ];
        var table = Folder.Write("own.csv", "network,is_vpn,is_crawler,lists\n6.9.6.3,no,no,mine");

        Assert.Equal(
            [
                """{"is_vpn":true,"is_hosting":true,"lists":["datacenter","vpn"]}""",
                """{"is_relay":true,"lists":["datacenter","icloud-relay","vpn"]}""",
                """{"is_hosting":true,"lists":["bingbot","datacenter","vpn"],"custom":{"is_crawler":"no","lists":"mine"}}""",
            ],
            Run([
                "lookup",
                "6.9.6.1",
                "6.9.6.2",
                "6.9.6.3",
                "--override",
                table,
                "--fields",
                "is_vpn,is_relay,is_hosting,is_crawler,lists,custom",
                .. lists,
            ]).Lines
        );
    }

    [Fact]
    public void Tables_and_policies_from_before_the_new_fields_mean_what_they_did()
    {
        var table = Folder.Write("own.csv", "network,is_crawler,lists\n6.9.6.6,Googlebot,lists");
        var policies = Folder.Write(
            "policies.txt",
            "[p]\nallow custom.is_crawler=googlebot custom.lists=maps, lists\ndefault deny"
        );
        Assert.Contains(
            "\"allow\"",
            Run("policy", "check", "p", Listed, "--override", table, "--policies", policies).Ok
        );
    }

    [Fact]
    public void A_databases_own_key_called_lists_puts_nobody_on_a_list()
    {
        var record = new Dictionary<string, object> { ["lists"] = new List<object> { "payments" } };
        var database = new DatabaseWriter().Add("6.9.6.0/24", record).Save(Folder["own.mmdb"]);
        Assert.Equal("{}", Run("lookup", Listed, "--db", database, "--fields", "lists").Ok);
    }

    [Theory]
    [InlineData("lists=tor", "no list \"tor\" is configured. Add --list tor.")]
    [InlineData("lists!=ours,payments", "no list \"payments\" is configured. Add --list payments=FILE")]
    [InlineData("lists=all", "write just \"lists\"")]
    [InlineData("lists=oursx", "did you mean \"ours\"?")]
    public void A_list_that_is_not_configured_refuses_the_condition(string condition, string expected)
    {
        var lists = List("ours", Listed);
        var policies = Folder.Write("policies.txt", $"[p]\ndeny {condition}\ndefault allow");
        var served = Run(["serve", "--listen", "http://127.0.0.1:0", "--policies", policies, .. lists]);
        Assert.Equal(1, served.Exit);
        Assert.Contains("policies.txt line 2", served.Error);
        Assert.Contains(expected, served.Error);
        Assert.Contains(expected, Run(["networks", "--where", condition, .. lists]).Error);
        Assert.Contains(expected, Run(["enrich", policies, "--where", condition, .. lists]).Error);
    }

    [Theory]
    [InlineData("tor,googelbot", 2, "Did you mean \"googlebot\"?")]
    [InlineData("blocked.txt", 2, "NAME=FILE")]
    [InlineData("https://a.example/ips?key=hunter2", 2, "NAME=URL")]
    [InlineData("a=ftp://a.example/hunter2", 2, "The list a needs a file, or an http")]
    [InlineData("a=one.txt,b=other.txt", 1, "repeat --list")]
    [InlineData("a=", 2, "The list a needs a file")]
    [InlineData("../a=b.txt", 2, "A name is up to 64")]
    [InlineData("all=b.txt", 2, "the whole catalogue")]
    [InlineData("a=absent.txt", 1, "absent.txt: there is no such file")]
    [InlineData("tor,a=http://127.0.0.1:1/?a=1,2&key=hunter2", 1, "run: fastgeo db update --list a=URL --list tor")]
    public void A_wrong_option_says_what_to_do_and_shows_no_key(string value, int exit, string expected)
    {
        var outcome = Run("lookup", Listed, "--list", value);
        Assert.Equal((exit, ""), (outcome.Exit, outcome.Out));
        Assert.Contains(expected, outcome.Error);
        Assert.DoesNotContain("hunter2", outcome.Error);
    }

    [Fact]
    public void The_rest_of_a_URL_that_the_variable_splits_is_not_shown()
    {
        Variables["FASTGEO_LIST"] = "a=http://127.0.0.1:1/?key=1,hunter2";
        Assert.Equal(
            "fastgeo: What follows the URL of a is not in the catalogue. In FASTGEO_LIST, write a URL's commas as %2C.\n",
            Run("lists").Error
        );
    }

    [Fact]
    public void Warnings_point_to_the_option_that_is_missing()
    {
        Assert.Contains("It comes with --list tor.", Run("networks", "--where", "is_tor").Error);
        Assert.Contains(
            "--list NAME=FILE",
            Run("lookup", Listed, "--override", Folder.Write("bare.txt", "6.9.6.0/24")).Error
        );
    }

    [Fact]
    public void A_file_reloads_and_a_bad_version_leaves_the_last_good_one()
    {
        var server = Serve([.. List("cdn", "10.0.0.0/8"), "--trusted-proxy", "CDN"]);
        Assert.Equal("127.0.0.1", Caller());

        Swap(Folder["cdn.txt"], "127.0.0.0/8\n10.0.0.0/8\n10.0.0.0/8\n"u8.ToArray());
        Wait.Until(() => Caller() == Listed, "the proxy is trusted");
        Assert.Equal(2, server.Metric("fastgeo_list_networks{list=\"cdn\"}"));

        Swap(Folder["cdn.txt"], "<html>"u8.ToArray());
        Wait.Until(() => server.Log.Contains("cdn.txt line 1: this is a web page"), "the file is refused");
        Assert.Equal((Listed, 1), (Caller(), server.Metric("fastgeo_database_reload_failures_total")));

        Swap(Folder["cdn.txt"], "# nobody\n"u8.ToArray());
        Wait.Until(() => Caller() == "127.0.0.1", "the proxy is no longer trusted");

        string Caller() => server.Get("/v1/lookup/me/ip", headers: $"X-Forwarded-For: {Listed}").Text.Trim();
    }

    [Fact]
    public void One_file_reloads_as_both_a_list_and_an_override()
    {
        var server = Serve([.. List("feed", "6.9.6.0/24,DE"), "--override", Folder["feed.txt"]]);
        Swap(Folder["feed.txt"], "7.7.7.0/24,FR"u8.ToArray());
        Wait.Until(() => server.Get("/v1/lookup/7.7.7.7").Status == 200, "the file is reloaded");
        Assert.Equal(
            """{"country_code":"FR","lists":["feed"]}""",
            server.Get("/v1/lookup/7.7.7.7?fields=country_code,lists").Text
        );
    }

    [Fact]
    public void The_command_shows_the_catalogue_and_the_named_lists()
    {
        var options = List("tor", "1.1.1.1\n1.1.1.2");
        File.SetLastWriteTimeUtc(Folder["tor.txt"], DateTime.UtcNow.AddDays(-3.5));
        Variables["FASTGEO_LIST"] =
            $"fastly, {options[1]},pay=https://me:hunter2@pay.example/hunter2/ips.json?k=hunter2";

        var table = Run("lists").Ok;
        Assert.Matches(@"\ntor +is_tor +2 +3d +\S+tor\.txt\n", table);
        Assert.Matches(@"\npay +- +0 +not downloaded +https://pay\.example/…/ips\.json\n", table);
        Assert.Matches(@"\naws +is_hosting +- +- +https://ip-ranges", table);

        var json = JsonNode
            .Parse(Run("lists", "--json").Ok)!
            .AsArray()
            .ToDictionary(each => (string)each!["name"]!, each => each!.ToJsonString());
        Assert.Equal(Catalogue.Names.Append("pay").Order(), json.Keys);
        Assert.Equal(
            """{"name":"fastly","flag":null,"sources":["https://api.fastly.com/public-ip-list"],"networks":0,"updated":null}""",
            json["fastly"]
        );
        Assert.DoesNotContain("networks", json["aws"]);
    }

    [Fact]
    public void The_docs_have_each_list_of_the_catalogue_with_its_flag_and_sources()
    {
        var page = File.ReadAllText(Repository.PathOf("docs/lists.md"));
        Assert.All(Catalogue.All, list =>
        {
            var flag = list.Flag is null ? "" : $"`{list.Flag}` ";
            Assert.Contains($"| `{list.Name}` | {flag}| `{string.Join("`, `", list.Urls)}` |", page);
        });
    }

    private string[] List(string name, string content) => ["--list", $"{name}={Folder.Write($"{name}.txt", content)}"];
}
