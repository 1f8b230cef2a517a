using System.Text.RegularExpressions;
using FastGeo.Background;
using FastGeo.Http.Dispatch;
using FastGeo.Http.Messages;
using Microsoft.Extensions.Time.Testing;

namespace FastGeo.Tests.Access;

public sealed class GatekeeperTests : Site
{
    private const string Other = SharedServer.Awkward;

    // Written out here, apart from the server's own table, so that a route with the wrong scope fails.
    private static readonly (string Prefix, string Scope)[] ScopeByPrefix =
    [
        ("/v1/databases/{name}/networks", "export"),
        ("/v1/lookup", "lookup"),
        ("/v1/headers", "lookup"),
        ("/v1/check", "lookup"),
        ("/v1/policies", "lookup"),
        ("/v1/lists", "lookup"),
        ("/v1/denials", "admin"),
        ("/v1/networks", "export"),
        ("/v1/databases", "lookup"),
        ("/geoip/", "lookup"),
        ("/user/me", "any"),
        ("/v1/tokens", "admin"),
        ("/v1/users", "admin"),
        ("/v1/usage", "admin"),
        ("/v1/audit", "admin"),
        ("/metrics", "metrics"),
    ];

    private static readonly string[] Open =
    [
        "/healthz",
        "/readyz",
        "/openapi.json",
        "/",
        "/admin",
        "/admin/",
        "/assets/{file}",
    ];

    private static readonly string[] Scopes = ["lookup", "export", "metrics", "admin"];

    [Theory]
    [InlineData("on")]
    [InlineData("off")]
    public void Every_registered_route_admits_only_its_scope(string lane)
    {
        foreach (var scope in Scopes)
            AddToken($"{Other}{scope} scopes={scope}");
        AddToken($"{Other}expired scopes=admin expires=2020-01-01");
        var server = Serve("--fast-lane", lane);

        string?[] holdings = [null, "wrong", "expired", .. Scopes];
        foreach (var route in new InProcess(this, TimeProvider.System).Routes.All)
        {
            var line = $"{InProcess.MethodOf(route)} {Regex.Replace(route.Template, "{[a-z]+}", "x")}";
            foreach (var held in holdings)
            {
                var token = held is null ? null : Other + held;
                var status = server.Send(line, token, body: route.Verb == Verb.Post ? [] : null).Status;
                var outcome = status is (>= 401 and <= 403) or >= 500 ? $"{status}" : "in";
                Assert.Equal($"{line} {held} {Expected(route, held)}", $"{line} {held} {outcome}");
            }
        }
    }

    [Fact]
    public void A_public_scope_needs_no_token_but_refuses_a_wrong_one()
    {
        var server = Serve("--public", "lookup");
        Assert.Equal(200, server.Get(Fixtures.Lookup, null).Status);
        Assert.Equal(401, server.Get(Fixtures.Lookup, "wrong").Status);
        Assert.Equal(401, server.Get("/metrics", null).Status);
        Assert.Equal(401, server.Get("/user/me", null).Status);
        Assert.Equal(2, Run("serve", "--public", "lookup,admin").Exit);
    }

    [Fact]
    public void Expiry_rate_and_quota_follow_the_clock()
    {
        AddToken($"{Other}1 expires=2027-01-01\n{Other}2 rate=3/s\n{Other}3 quota=1/day\n{Other}4 quota=2/month");
        var clock = new FakeTimeProvider(new(2026, 12, 30, 23, 59, 0, default));
        var server = new InProcess(this, clock);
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

    [Theory]
    [InlineData("rate=5/s", "5", "4")]
    [InlineData("quota=7/day", "7", "6")]
    [InlineData("rate=5/s quota=7/day", "7", "6")]
    public void The_headers_describe_the_quota_or_else_the_rate(string terms, string limit, string remaining)
    {
        AddToken($"{Other} {terms}");
        var answer = new InProcess(this, new FakeTimeProvider()).Ask(Other);
        Assert.Contains($"X-RateLimit-Limit: {limit}\r\nX-RateLimit-Remaining: {remaining}\r\n", answer);
        Assert.Single(Regex.Matches(answer, "X-RateLimit-Limit"));
    }

    [Fact]
    public async Task A_quota_of_1000_lets_exactly_1000_through_64_connections_and_outlasts_a_reload_and_a_restart()
    {
        AddToken($"{Other} user=bob quota=1000/month");
        var server = Serve();
        var passed = 0;
        await Task.WhenAll(Enumerable.Range(0, 64).Select(_ => BackgroundJobs.RunOnNewThread(AskFortyTimes)));
        Assert.Equal(1000, passed);

        Assert.Equal(201, server.Post("/v1/tokens", """{"user":"carol"}""", Admin).Status);
        Assert.Equal("429 quota_exceeded", server.Get(Fixtures.Lookup, Other).Verdict);
        server.Stop();

        var again = Serve();
        var refusal = again.Get(Fixtures.Lookup, Other);
        Assert.Equal("429 quota_exceeded", refusal.Verdict);
        Assert.Equal("1000", refusal.Header("X-RateLimit-Limit"));
        Assert.Equal("0", refusal.Header("X-RateLimit-Remaining"));
        var me = again.Get("/user/me", Other);
        Assert.Equal(("bob", "1000/month", 1000), (me["username"], me["quota"], (int)me.Json["usage"]!["month"]!));

        void AskFortyTimes()
        {
            using var wire = server.Connect();
            for (var i = 0; i < 40; i++)
            {
                var answer = wire.Ask($"GET {Fixtures.Lookup}", Other);
                if (answer.Status == 200)
                    Interlocked.Increment(ref passed);
            }
        }
    }

    [Fact]
    public void A_list_that_does_not_fit_the_quota_is_refused_whole()
    {
        AddToken($"{Reader}2 quota=3/month");
        var server = Serve();
        Assert.Equal("429 quota_exceeded", Post(addresses: 4));
        Assert.Equal("200", Post(addresses: 2));
        Assert.Equal("429 quota_exceeded", Post(addresses: 2));
        Assert.Equal("200", Post(addresses: 1));

        string Post(int addresses) =>
            server.Post("/v1/lookup", string.Concat(Enumerable.Repeat("5.5.5.5\n", addresses)), Reader + 2).Verdict;
    }

    private static string Expected(Route route, string? held)
    {
        if (Open.Contains(route.Template))
            return "in";
        if (!Scopes.Contains(held))
            return "401";

        var needed = ScopeByPrefix
            .First(each => route.Template.StartsWith(each.Prefix, StringComparison.Ordinal))
            .Scope;
        if (held == needed || held == "admin" || needed == "any")
            return "in";
        return route.IsWebService ? "402" : "403";
    }
}
