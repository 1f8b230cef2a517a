using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using FastGeo.Http;
using Microsoft.Extensions.Time.Testing;

namespace FastGeo.Tests;

public sealed class AccessTests : Site
{
    private const string Other = "other-token-0123456789abcdef+/=";

    // Written out here, apart from the server's own table, so that a route with the wrong scope fails.
    private static readonly (string Prefix, string Scope)[] ScopeByPrefix =
    [
        ("/v1/databases/{name}/networks", "export"),
        ("/v1/lookup", "lookup"),
        ("/v1/headers", "lookup"),
        ("/v1/databases", "lookup"),
        ("/geoip/", "lookup"),
        ("/user/me", "any"),
        ("/v1/tokens", "admin"),
        ("/v1/users", "admin"),
        ("/v1/audit", "admin"),
        ("/metrics", "metrics"),
    ];

    private static readonly string[] Open = ["/healthz", "/readyz", "/openapi.json", "/", "/admin", "/assets/{file}"];

    [Theory]
    [InlineData("on")]
    [InlineData("off")]
    public void Every_registered_route_admits_only_its_scope(string lane)
    {
        string[] scopes = ["lookup", "export", "metrics", "admin"];
        Array.ForEach(scopes, scope => AddToken($"{Other}{scope} scopes={scope}"));
        AddToken($"{Other}expired scopes=admin expires=2020-01-01");
        var server = Serve("--fast-lane", lane);
        using var wiring = new InProcess(this, TimeProvider.System);
        Assert.All(wiring.Routes.All, route =>
        {
            var needed = Open.Contains(route.Template)
                ? null
                : ScopeByPrefix.First(each => route.Template.StartsWith(each.Prefix, StringComparison.Ordinal)).Scope;
            var line = $"{route.Verb.ToString().ToUpperInvariant()} {Regex.Replace(route.Template, "{[a-z]+}", "x")}";
            foreach (var held in (string?[])[null, "wrong", "expired", .. scopes])
            {
                var expected =
                    needed is null ? "in"
                    : !scopes.Contains(held) ? "401"
                    : held == needed || held == "admin" || needed == "any" ? "in"
                    : route.IsWebService ? "402"
                    : "403";
                var status = server
                    .Send(line, held is null ? null : Other + held, body: route.Verb == Verb.Post ? [] : null)
                    .Status;
                Assert.Equal(
                    $"{line} {held} {expected}",
                    $"{line} {held} {(status is >= 401 and <= 403 or >= 500 ? status : "in")}"
                );
            }
        });
    }

    [Fact]
    public void A_token_travels_in_any_of_its_ways_and_the_first_present_decides()
    {
        AddToken(Other);
        var server = Serve();
        Assert.All(
            [
                ($"?apikey={Other}", "", 200),
                ($"?token={Uri.EscapeDataString(Other)}", "", 200),
                ("", $"x-api-key: {Other}", 200),
                ("", $"Authorization: bearer  {Other}", 200),
                ("", $"Authorization: Token {Other}", 200),
                ("", Basic($"42:{Other}"), 200),
                ("", Basic($"{Other}:"), 200),
                ("", Basic($"{Other}:wrong"), 401),
                ("", "Authorization: Basic !", 401),
                ("", $"X-API-Key: {Other}\r\nAuthorization: Bearer foreign", 200),
                ("?apikey=wrong", $"X-API-Key: {Other}", 401),
                ($"?token={Other}&apikey=wrong", "", 401),
                ($"?apikey={Other[..^1]}", "", 401),
            ],
            each => Assert.Equal(each.Item3, server.Get(Fixtures.Lookup + each.Item1, null, each.Item2).Status)
        );

        static string Basic(string login) =>
            $"Authorization: Basic {Convert.ToBase64String(Encoding.ASCII.GetBytes(login))}";
    }

    [Fact]
    public void A_public_scope_needs_no_token_but_refuses_a_wrong_one()
    {
        var server = Serve("--public", "lookup");
        Assert.Equal(
            [200, 401, 401, 401],
            [
                server.Get(Fixtures.Lookup, null).Status,
                server.Get(Fixtures.Lookup, "wrong").Status,
                server.Get("/metrics", null).Status,
                server.Get("/user/me", null).Status,
            ]
        );
        Assert.Equal(2, Run("serve", "--public", "lookup,admin").Exit);
    }

    [Fact]
    public void Expiry_rate_and_quota_follow_the_clock()
    {
        AddToken($"{Other}1 expires=2027-01-01\n{Other}2 rate=3/s\n{Other}3 quota=1/day\n{Other}4 quota=2/month");
        var clock = new FakeTimeProvider(new(2026, 12, 30, 23, 59, 0, default));
        using var server = new InProcess(this, clock);
        Assert.Equal("200 200 200 200 429 200 429 200", Statuses(1, 2, 2, 2, 2, 3, 3, 4));
        Assert.Contains("Retry-After: 60\r\n", server.Ask(Other + 3));
        clock.Advance(TimeSpan.FromMilliseconds(340));
        Assert.Equal("200 429", Statuses(2, 2));
        clock.Advance(TimeSpan.FromMinutes(1));
        Assert.Equal("200 200 200 200 429 200 200 429", Statuses(1, 2, 2, 2, 2, 3, 4, 4));
        clock.Advance(TimeSpan.FromDays(1));
        Assert.Equal("401 200", Statuses(1, 4));

        string Statuses(params int[] tokens) =>
            string.Join(' ', tokens.Select(token => server.Ask(Other + token)[9..12]));
    }

    [Fact]
    public async Task A_quota_of_1000_lets_exactly_1000_through_64_connections_and_outlasts_a_reload_and_a_restart()
    {
        AddToken($"{Other} user=bob quota=1000/month");
        var server = Serve();
        var passed = await Task.WhenAll(
            Enumerable
                .Range(0, 64)
                .Select(_ =>
                    Task.Factory.StartNew(
                        () =>
                        {
                            using var wire = new Wire(server.Url.Port);
                            return Enumerable
                                .Range(0, 40)
                                .Count(_ => wire.Ask($"GET {Fixtures.Lookup}", Other).Status == 200);
                        },
                        TaskCreationOptions.LongRunning
                    )
                )
        );
        Assert.Equal(1000, passed.Sum());

        Assert.Equal(201, server.Post("/v1/tokens", """{"user":"carol"}""", Admin).Status);
        Assert.Equal("429 quota_exceeded", server.Get(Fixtures.Lookup, Other).Verdict);
        server.Stop();

        var again = Serve();
        var refusal = again.Get(Fixtures.Lookup, Other);
        Assert.Equal(
            ("429 quota_exceeded", "1000", "0"),
            (refusal.Verdict, refusal.Header("X-RateLimit-Limit"), refusal.Header("X-RateLimit-Remaining"))
        );
        var me = again.Get("/user/me", Other);
        Assert.Equal(("bob", "1000/month", 1000), (me["username"], me["quota"], (int)me.Json["usage"]!["month"]!));
    }

    [Fact]
    public void A_preflight_needs_no_token_and_errors_carry_the_CORS_headers()
    {
        var server = Serve("--cors-origin", "https://App.test/");
        var preflight = server.Send(
            "OPTIONS /v1/lookup",
            null,
            "Origin: https://app.test\r\nAccess-Control-Request-Method: POST"
        );
        Assert.Equal((204, "https://app.test"), (preflight.Status, preflight.Header("Access-Control-Allow-Origin")));
        Assert.Contains("Authorization, X-API-Key", preflight.Header("Access-Control-Allow-Headers"));
        Assert.All([Fixtures.Lookup, "/nowhere", "/v1/tokens"], target =>
            Assert.Equal(
                "https://app.test",
                server.Get(target, null, "Origin: https://app.test").Header("Access-Control-Allow-Origin")
            )
        );
        Assert.Null(
            server
                .Get(Fixtures.Lookup, headers: "Origin: https://app.test.evil.test")
                .Header("Access-Control-Allow-Origin")
        );
    }

    [Fact]
    public void The_admin_routes_make_and_revoke_at_once_and_the_audit_says_who()
    {
        const string User = "北京 \"a=b\" #<i>/\\";
        var server = Serve();
        var made = server.Post(
            "/v1/tokens",
            new JsonObject
            {
                ["user"] = User,
                ["scopes"] = new JsonArray("lookup", "export"),
                ["expires"] = "30d",
            }.ToJsonString(),
            Admin
        );
        Assert.Equal(
            (201, "no-store", User),
            (made.Status, made.Header("Cache-Control"), server.Get("/user/me", made["token"])["username"])
        );
        Assert.All(
            [
                "",
                "[]",
                "{}",
                """{"user":"a\nb"}""",
                """{"user":"a","scopes":["root"]}""",
                """{"user":"a","rate":5}""",
                """{"user":"a","qouta":"1/day"}""",
            ],
            body => Assert.Equal("400 body_invalid", server.Post("/v1/tokens", body, Admin).Verdict)
        );

        var second = Run("token", "generate", "--user", User).Ok;
        Wait.Until(() => server.Get(Fixtures.Lookup, second).Status == 200, "the command's token works");
        AddToken($"{Other} user=by-hand");
        Wait.Until(() => server.Get(Fixtures.Lookup, Other).Status == 200, "the edit applies");
        Assert.Equal(
            [204, 401, 404],
            [
                server.Send($"DELETE /v1/tokens/{made["id"]}", Admin).Status,
                server.Get(Fixtures.Lookup, made["token"]).Status,
                server.Send($"DELETE /v1/tokens/{made["id"]}", Admin).Status,
            ]
        );
        Assert.Equal(
            [204, 401],
            [
                server.Send($"DELETE /v1/users/{Uri.EscapeDataString(User)}", Admin).Status,
                server.Get(Fixtures.Lookup, second).Status,
            ]
        );
        server.Stop();

        var events = Serve()
            .Get("/v1/audit", Admin)
            .Json.AsArray()
            .Where(each => each!["code"] is null)
            .Select(each => $"{each!["action"]} {each["via"]} {each["user"]}");
        Assert.Equal(
            [
                $"token_created command {User}",
                "token_created file by-hand",
                $"token_created route {User}",
                $"token_revoked route {User}",
                $"token_revoked route {User}",
                $"user_removed route {User}",
            ],
            events.Order(StringComparer.Ordinal)
        );
    }

    [Fact]
    public void A_flood_of_refusals_is_summed_and_no_log_or_metric_holds_a_token()
    {
        var server = Serve("--access-log", Folder["access.log"]);
        using var wire = new Wire(server.Url.Port);
        Assert.All(Enumerable.Range(0, 500), _ =>
            Assert.Equal(401, wire.Ask($"GET {Fixtures.Lookup}", Reader + "x").Status)
        );
        Wait.Until(() => File.ReadAllLines(Folder["access.log"]).Length == 500, "the access log has caught up");
        File.Move(Folder["access.log"], Folder["access.log.1"]);

        var answers = string.Concat(
            (
                (string[])
                    [
                        $"{Fixtures.Lookup}?api%6Bey={Reader}",
                        $"/v1/lookup/{Reader}?TOKEN={Reader}",
                        $"/{Reader}",
                        $"{Fixtures.Lookup}?apikey={Reader}&fields={Reader}",
                    ]
            ).Select(target => server.Get(target, null).Text)
        );
        var metrics = server.Get("/metrics", Admin).Text;
        server.Stop();

        var audit = File.ReadAllLines(Folder["data/audit.jsonl"]);
        Assert.InRange(audit.Length, 1, 3);
        Assert.Equal(500, audit.Sum(line => (int)JsonNode.Parse(line)!["count"]!));
        var access = File.ReadAllLines(Folder["access.log"]);
        Assert.Equal(
            (5, "alice", Fixtures.Address),
            (access.Length, (string?)JsonNode.Parse(access[0])!["user"], (string?)JsonNode.Parse(access[0])!["ip"])
        );
        Assert.DoesNotContain(
            Reader,
            string.Concat([.. audit, .. access, answers, metrics, server.Log, File.ReadAllText(Folder["access.log.1"])])
        );
    }

    [Fact]
    public void Files_stored_in_format_1_open_whole()
    {
        var (formats, today) = (Repository.PathOf("tests/FastGeo.Tests/Formats/v1"), $"{DateTime.UtcNow:yyyy-MM-dd}");
        File.Copy(Path.Join(formats, "tokens.txt"), Tokens, overwrite: true);
        File.Copy(Path.Join(formats, "audit.jsonl"), Folder["data/audit.jsonl"]);
        Folder.Write($"data/usage/{today}.json", File.ReadAllBytes(Path.Join(formats, "usage/day.json")));

        var server = Serve();
        Assert.Equal(
            $$$$"""{"username":"alice","id":"25bc76c63b89","user":"alice","name":"CI \"runner\"","scopes":["lookup","export"],"created":"2026-12-21T12:00:00Z","expires":"2127-06-01T00:00:00Z","expired":false,"rate":"100/s","quota":"1000/month","source":"file","usage":{"today":42,"month":42,"quota_remaining":958,"days":{"{{{{today}}}}":42}}}""",
            server.Get("/user/me", Reader).Text
        );
        Assert.Equal(
            File.ReadAllLines(Path.Join(formats, "audit.jsonl")).Reverse(),
            server.Get("/v1/audit", Admin).Json.AsArray().Select(each => each!.ToJsonString())
        );
    }
}
