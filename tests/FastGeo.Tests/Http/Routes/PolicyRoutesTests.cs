using System.Text;
using FastGeo.Access.Tokens;

namespace FastGeo.Tests.Http.Routes;

public sealed class PolicyRoutesTests : Site
{
    private const string Shop =
        "[shop]\ndeny is_tor\nallow country_code=SE\ndefault deny\n[open]\nallow !ip !country_code\ndefault allow";
    private const string Spent = "spent-token-0123456789abcdef";
    private const string Allowed = $"X-Forwarded-For: {Fixtures.Address}";
    private const string Denied = "X-Forwarded-For: 6.6.6.6";

    private readonly string _policies;

    public PolicyRoutesTests() => _policies = Folder.Write("policies.txt", Shop);

    [Theory]
    [InlineData("a", Reader)]
    [InlineData("as-long-as-a-real-token-is-", Reader)]
    [InlineData("a", "short")]
    public void No_number_of_a_visitors_keys_pushes_out_the_proxys_token(string wrong, string right)
    {
        AddToken($"sha256:{TokenHash.Of("short"u8)}");
        var server = ServePolicies();
        var theirs = Enumerable.Range(0, 150).Select(i => $"{wrong}{i}").ToList();
        foreach (
            var keys in (List<string>[])
                [
                    [right, .. theirs],
                    [.. theirs, right],
                    theirs,
                ]
        )
        {
            var inQuery = string.Join('&', keys.Select(key => $"token={key}"));
            var inHeader = $"X-API-Key: {string.Join(", ", keys)}";
            var repeated = string.Join("\r\n", keys.Select(key => $"Authorization: Bearer {key}"));
            var elsewhere = $"X-API-Key: {string.Join(',', theirs)}";

            var expected = keys.Contains(right) ? 200 : 401;
            Assert.Equal(
                expected,
                server.Get($"/v1/check/shop?{inQuery}", token: null, $"{Allowed}\r\n{elsewhere}").Status
            );
            Assert.Equal(expected, server.Get("/v1/check/shop", token: null, $"{Allowed}\r\n{inHeader}").Status);
            Assert.Equal(
                expected,
                server.Get("/v1/check/shop", token: null, $"{Allowed}\r\n{repeated}\r\n{elsewhere}").Status
            );
        }
    }

    [Theory]
    [InlineData("on")]
    [InlineData("off")]
    public void Nothing_that_a_visitor_sends_changes_a_check(string lane)
    {
        AddToken($"{Spent} quota=1/day");
        var server = ServePolicies("--fast-lane", lane, "--cors-origin", "*");
        Assert.Equal(200, server.Get(Fixtures.Lookup, Spent).Status);

        string[] methods = ["GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS", "PROPFIND"];
        string[] suffixes =
        [
            "",
            "/",
            "/../open",
            "/%2e%2e/open%zz",
            $"?ip={Fixtures.Address}&lang=de&fields=x",
            $"?apikey={Spent}&token=x",
        ];
        string[] extras =
        [
            "Accept-Language: de",
            "Authorization: Basic !",
            "X-API-Key: theirs",
            "Origin: https://a.test\r\nAccess-Control-Request-Method: GET",
        ];
        foreach (var caller in new[] { Allowed, Denied })
        {
            var plain = HeadOf(server.Get("/v1/check/shop", headers: caller));
            Assert.Matches(caller == Allowed ? "^200 .*X-Geo-Country, Sweden" : "^403 ", plain);
            Assert.DoesNotMatch(caller == Allowed ? "RateLimit" : "RateLimit|X-Geo", plain);

            using var wire = server.Connect();
            foreach (
                var line in methods.SelectMany(_ => suffixes, (method, suffix) => $"{method} /v1/check/shop{suffix}")
            )
            {
                foreach (var (index, extra) in extras.Index())
                {
                    Assert.Equal(
                        plain,
                        HeadOf(
                            wire.Ask(
                                line,
                                Reader,
                                $"{caller}\r\n{extra}",
                                index == 0 ? null : new byte[3000 * (index - 1)]
                            )
                        )
                    );
                }
            }

            // A proxy may pass on a body's length without the body.
            Assert.Equal(plain, HeadOf(wire.Ask("POST /v1/check/shop", Reader, $"{caller}\r\nContent-Length: 9")));
        }

        Assert.Equal(
            """{"error":"Access denied.","code":"denied"}""",
            server.Get("/v1/check/shop", headers: Denied).Text
        );

        static string HeadOf(Answer answer) =>
            $"{answer.Status} {string.Join(' ', answer.Headers.Where(each => each.Key is not ("Date" or "Connection")).OrderBy(each => each.Key))}";
    }

    [Theory]
    [InlineData($"?apikey=x&apikey={Reader}", "X-API-Key: x", "200")]
    [InlineData($"?apikey={Spent}&token={Reader}", "", "200")]
    [InlineData("?token=x", $"Authorization: Bearer x\r\nAuthorization: Bearer {Reader}", "200")]
    [InlineData("?token=x", "Authorization: Bearer y", "401 unauthorized")]
    [InlineData($"?token={Spent}&apikey=x", "", "403 forbidden")]
    public void A_check_is_admitted_if_any_of_its_tokens_is_good(string query, string headers, string verdict)
    {
        AddToken($"{Spent} scopes=metrics");
        Assert.Equal(verdict, ServePolicies().Get($"/v1/check/open{query}", token: null, headers).Verdict);
    }

    [Fact]
    public void Where_lookups_are_public_a_wrong_token_is_the_visitors_own() =>
        Assert.Equal(200, ServePolicies("--public", "lookup").Get("/v1/check/shop", "theirs", Allowed).Status);

    [Fact]
    public void Programs_get_the_verdict_and_its_line_and_each_verdict_is_counted()
    {
        var server = ServePolicies();
        Assert.Equal("""["shop","open"]""", server.Get("/v1/policies").Text);
        Assert.Equal(
            $$"""{"ip":"6.6.6.6","verdict":"deny","line":4,"rule":"default deny","geo":{{server.Get("/v1/lookup/6.6.6.6").Text}}}""",
            server.Get("/v1/policies/SHOP/::ffff:6.6.6.6").Text
        );
        Assert.Equal("400 address_invalid", server.Get("/v1/policies/shop/1.2").Verdict);
        Assert.Equal("404 not_found", server.Get("/v1/policies/none/6.6.6.6").Verdict);
        Assert.Equal("404 not_found", server.Get("/v1/check/shops", headers: Allowed).Verdict);
        Assert.Equal("404 not_found", server.Get("/v1/check/", headers: Allowed).Verdict);

        // A caller who cannot be placed has every field unknown.
        Assert.Equal("403 denied", server.Get("/v1/check/shop", headers: "X-Forwarded-For: unknown").Verdict);
        Assert.Equal("200", server.Get("/v1/check/open", headers: "X-Forwarded-For: unknown").Verdict);

        Assert.Equal(2, server.Metric("policy_decisions_total{policy=\"shop\",verdict=\"deny\"}"));
        Assert.Equal(3, server.Metric("policy_decisions_total"));
        Wait.Until(() => server.Log.Contains("No loaded database has is_tor"), "the missing field is told of");
        Assert.DoesNotContain("has country_code", server.Log);
    }

    [Fact]
    public void An_edit_applies_under_load_and_a_bad_one_leaves_the_last_good_policies()
    {
        var server = ServePolicies();
        using var load = new Load(server, wire =>
            Assert.Equal(200, wire.Ask("GET /v1/check/shop", headers: Allowed).Status)
        );
        Assert.Equal(403, server.Get("/v1/check/shop", headers: Denied).Status);

        string[] badFiles = ["[shop]\ndney is_tor\ndefault allow", ""];
        foreach (var (index, bad) in badFiles.Index())
        {
            Swap(_policies, Encoding.UTF8.GetBytes(bad));
            Wait.Until(() => server.Metric("policy_reload_failures_total") == index + 1, "the bad file is refused");
            Assert.Equal(403, server.Get("/v1/check/shop", headers: Denied).Status);
        }

        Swap(_policies, Encoding.UTF8.GetBytes(Shop.Replace("SE", "SE,US")));
        Wait.Until(() => server.Get("/v1/check/shop", headers: Denied).Status == 200, "the edit applies");
        load.Finish();
        Assert.Contains("policies.txt line 2", server.Log);
        Assert.InRange(server.Metric("policy=\"shop\",verdict=\"deny\""), 3, double.MaxValue);
    }

    [Fact]
    public void The_commands_list_and_check_policies_and_a_bad_file_stops_a_start()
    {
        Variables["FASTGEO_POLICIES"] = _policies;
        var listed = Run("policy", "list", "--db", City);
        Assert.Equal(["shop", "open"], listed.Lines);
        Assert.Contains("No loaded database has is_tor", listed.Error);

        var mixed = Run("policy", "check", "shop", Fixtures.Address, "nowhere", "6.6.6.6", "--db", City);
        Assert.StartsWith(
            $$"""{"ip":"{{Fixtures.Address}}","verdict":"allow","line":3,"rule":"allow country_code""",
            mixed.Lines[0]
        );
        Assert.Contains("address_invalid", mixed.Lines[1]);
        Assert.Contains("\"deny\"", mixed.Lines[2]);
        Assert.Equal(1, mixed.Exit);
        Assert.Contains("only shop, open", Run("policy", "check", "none", "6.6.6.6").Error);

        File.WriteAllText(_policies, "[shop]\ndeny country_code=UK\ndefault allow");
        var refused = Run("serve", "--listen", "http://127.0.0.1:0", "--db", City);
        Assert.Equal(1, refused.Exit);
        Assert.Contains("line 2: \"UK\" is no country's code. Did you mean \"GB\"?", refused.Error);
    }

    [Fact]
    public void A_damaged_record_is_never_an_allow_or_a_part_of_a_list()
    {
        // A large file is verified only after the start, and one in process never is.
        new DatabaseWriter().Add("2.0.0.0/8", new byte[5 << 20]).Add("3.0.0.0/8", new Raw(0, 200)).Save(City);
        var server = new InProcess(this, TimeProvider.System, "--policies", _policies);
        Assert.StartsWith("HTTP/1.1 500", server.Ask(Reader, "/v1/policies/open/3.3.3.3"));

        var list = Run("networks", "--db", City, "--where", "!country_code");
        Assert.Equal((1, ""), (list.Exit, list.Out));
    }

    private Server ServePolicies(params string[] options) =>
        Serve(["--policies", _policies, "--trusted-proxy", "127.0.0.1", .. options]);
}
