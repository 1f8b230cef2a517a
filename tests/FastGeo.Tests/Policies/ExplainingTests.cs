using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace FastGeo.Tests.Policies;

/// <summary>Trying a policy before it is enforced, and explaining its verdicts.</summary>
public sealed class ExplainingTests : Site
{
    private const string Unknown = "7.7.7.7";
    private const string Rules = "  deny\tis_tor   # no Tor\nallow  city=\"A  # B\",  Linköping\ndefault   deny #\n";

    private readonly string _policies;

    public ExplainingTests()
    {
        _policies = Folder.Write("policies.txt", $"[shop]\n{Rules}[trial]  Report-Only # for now\n{Rules}");
        Variables["FASTGEO_POLICIES"] = _policies;
        Variables["FASTGEO_LIST"] = $"tor={Folder.Write("tor.txt", "6.6.6.6")}";
        Variables["FASTGEO_DB"] = City;
        Variables["FASTGEO_TRUSTED_PROXY"] = "127.0.0.1";
    }

    [Fact]
    public void A_decision_has_its_rule_and_the_summary_that_was_judged()
    {
        var server = ServeWith();
        string[] addresses = [Fixtures.Address, "6.6.6.6", Unknown];
        string[] expected =
        [
            $$"""{"ip":"{{Fixtures.Address}}","verdict":"allow","line":3,"rule":"allow city=\"A  # B\", Linköping","geo":{{server.Get(Fixtures.Lookup).Text}}}""",
            $$"""{"ip":"6.6.6.6","verdict":"deny","line":2,"rule":"deny is_tor","geo":{{server.Get("/v1/lookup/6.6.6.6").Text}}}""",
            """{"ip":"7.7.7.7","verdict":"deny","line":4,"rule":"default deny","geo":{}}""",
        ];

        Assert.Equal(expected, addresses.Select(address => server.Get($"/v1/policies/shop/{address}?lang=de").Text));
        Assert.Equal(expected, Run(["policy", "check", "shop", .. addresses]).Lines);
        Assert.Equal(
            expected,
            Run(
                "policy",
                "check",
                "shop",
                "--input",
                Folder.Write("list.json", JsonSerializer.Serialize(addresses))
            ).Lines
        );
    }

    [Theory]
    [InlineData("89.160.20.112\n# a comment\n89.160.20.113\n", 0)]
    [InlineData("89.160.20.112\n7.7.7.7\n", 1)]
    [InlineData("89.160.20.112\nnonsense\n", 1)]
    [InlineData("", 1)]
    public void A_quiet_check_succeeds_only_if_all_are_allowed(string input, int exit)
    {
        var check = Start("policy", "check", "trial", "--quiet");
        check.Type(Encoding.UTF8.GetBytes(input));
        Assert.Equal(new(exit, "", ""), check.Finish());
    }

    [Fact]
    public void Report_only_lets_everyone_in_and_all_records_have_the_true_verdict()
    {
        var server = ServeWith("--access-log", Folder["access.log"]);
        Answer[] answers =
        [
            Check(server, "trial", Fixtures.Address),
            Check(server, "trial", "6.6.6.6"),
            Check(server, "shop", "6.6.6.6"),
            Check(server, "shop", "unknown"),
        ];

        Assert.Equal(
            [(200, "allow"), (200, "deny"), (403, null), (403, null)],
            answers.Select(answer => (answer.Status, answer.Header("X-Geo-Verdict")))
        );
        Assert.Equal("true", answers[1].Header("X-Geo-Is-Tor"));
        Assert.Equal("""{"error":"Access denied.","code":"denied"}""", answers[2].Text);
        Assert.DoesNotContain(answers[2].Headers.Keys, name =>
            name.StartsWith("X-Geo", StringComparison.OrdinalIgnoreCase)
        );
        Assert.Equal(1, server.Metric("fastgeo_policy_decisions_total{policy=\"trial\",verdict=\"deny\"}"));
        Assert.Equal(
            """[{"policy":"shop","rule":"default deny"},{"ip":"6.6.6.6","policy":"shop","rule":"deny is_tor","country_code":"US","lists":["tor"]},{"ip":"6.6.6.6","policy":"trial","rule":"deny is_tor","country_code":"US","lists":["tor"],"report_only":true}]""",
            Regex.Replace(server.Get("/v1/denials", Admin).Text, "\"time\":\"20[-0-9T:]+Z\",", "")
        );

        server.Stop();
        var lines = File.ReadAllLines(Folder["access.log"]);
        Assert.Contains(
            "\"status\":200,\"ip\":\"6.6.6.6\",\"policy\":\"trial\",\"verdict\":\"deny\",\"rule\":\"deny is_tor\"",
            string.Concat(lines)
        );
        Assert.Equal(4, lines.Count(line => line.Contains("\"verdict\"")));
    }

    [Fact]
    public void The_last_ten_thousand_denials_can_be_searched_and_keep_the_rule_of_their_time()
    {
        var server = ServeWith();
        using (var wire = server.Connect())
        {
            for (var i = 0; i < 10_001; i++)
                wire.Ask("GET /v1/check/shop", headers: $"X-Forwarded-For: 7.7.{i >> 8}.{i & 255}");
        }

        Check(server, "trial", "7.7.0.2");
        server.Get($"/v1/policies/shop/{Unknown}");
        Swap(_policies, "[shop]\ndefault allow"u8.ToArray());
        Wait.Until(() => server.Get("/v1/policies").Text == """["shop"]""", "the policy has changed");

        Assert.Equal(10_000, Denied("").Count());
        Assert.Equal(["7.7.0.2 trial default deny", "7.7.39.16 shop default deny"], Denied("limit=2"));
        Assert.Equal(["7.7.0.2 shop default deny"], Denied("ip=::ffff:7.7.0.2&policy=SHOP"));
        Assert.Empty(Denied("ip=7.7.0.1"));
        Assert.Equal("400 address_invalid", server.Get("/v1/denials?ip=7.7", Admin).Verdict);
        Assert.Equal("400 parameter_invalid", server.Get("/v1/denials?limit=0", Admin).Verdict);

        IEnumerable<string> Denied(string query) =>
            server
                .Get($"/v1/denials?{query}", Admin)
                .Json.AsArray()
                .Select(each => $"{each!["ip"]} {each["policy"]} {each["rule"]}");
    }

    [Fact]
    public void Only_a_reload_that_changes_rules_is_audited_and_a_refused_file_shows_until_it_is_mended()
    {
        var server = ServeWith();
        Swap(_policies, "[shop] reportonly\ndefault deny"u8.ToArray());
        Wait.Until(() => server.Metric("fastgeo_policies_outdated") == 1, "the file is refused");
        Assert.Contains("Did you mean \\\"report-only", server.Log);

        Swap(_policies, Encoding.UTF8.GetBytes($"# moved down\n[shop]\n{Rules}[trial] report-only\n{Rules}"));
        Wait.Until(() => server.Metric("fastgeo_policies_outdated") == 0, "the file is mended");
        Swap(_policies, Encoding.UTF8.GetBytes($"[shop]\n{Rules}[trial]\n{Rules}[new]\ndefault allow"));
        Wait.Until(() => server.Get("/v1/audit", Admin).Text.Contains("policies_changed"), "the change is audited");

        var change = Assert.Single(server.Get("/v1/audit", Admin).Json.AsArray(), each =>
            (string?)each!["action"] == "policies_changed"
        );
        Assert.Equal("""["trial","new"]""", change!["policies"]!.ToJsonString());
    }

    [Theory]
    [InlineData(
        "--lang de",
        "89.160.20.112 a\n7.7.7.7 b\nnone\n",
        "geo_verdict=allow geo_rule=\"allow city=\\\"A  # B\\\", Linköping\"\n7.7.7.7 b geo_verdict=deny geo_rule=\"default deny\"\nnone"
    )]
    [InlineData(
        "--fields rule,country_code",
        "ip,n\n6.6.6.6,1\n,2\n",
        "ip,n,geo_rule,geo_country_code\n6.6.6.6,1,deny is_tor,US\n,2,,"
    )]
    [InlineData(
        "--where verdict=deny",
        "{\"ip\":\"7.7.7.7\"}\n{\"ip\":\"89.160.20.112\"}\n{}\n",
        """{"ip":"7.7.7.7","geo":{"verdict":"deny","rule":"default deny"}}"""
    )]
    [InlineData(
        "--count verdict,rule",
        "7.7.7.7 a\n7.7.7.8 a\n7.7.7.9 a\nno\nno\n6.6.6.6 a\n",
        "verdict,rule,count\ndeny,default deny,3\n,,2\ndeny,deny is_tor,1"
    )]
    public void Enrichment_adds_the_verdict_and_the_rule(string options, string input, string expectedEnd) =>
        Assert.EndsWith(
            expectedEnd,
            Run(["enrich", Folder.Write("input", input), "--policy", "trial", .. options.Split(' ')]).Ok
        );

    [Theory]
    [InlineData("--count verdict", "Only enrich --policy")]
    [InlineData("--where verdict=deny", "Only enrich --policy")]
    [InlineData("--policies policies.txt", "also needs --policy NAME")]
    [InlineData("--policy shop --where verdict=denied", "one of allow, deny")]
    public void Enrichment_says_what_a_verdict_needs(string options, string expected)
    {
        var outcome = Run(["enrich", _policies, .. options.Split(' ')]);
        Assert.Equal(2, outcome.Exit);
        Assert.Contains(expected, outcome.Error);
    }

    [Fact]
    public void A_very_long_rule_is_cut_off_in_rows()
    {
        File.WriteAllText(
            _policies,
            $"[shop]\ndeny ip={string.Join(',', Enumerable.Repeat(Unknown, 1000))}\ndefault allow"
        );
        var row = Run("enrich", Folder.Write("input", $"{Unknown} a\n"), "--policy", "shop", "--fields", "rule").Ok;
        Assert.EndsWith("…\"", row);
        Assert.InRange(row.Length, 1000, 1100);
    }

    private static Answer Check(Server server, string policy, string visitor) =>
        server.Get($"/v1/check/{policy}", headers: $"X-Forwarded-For: {visitor}");
}
