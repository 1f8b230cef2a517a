using System.Text.Json.Nodes;
using FastGeo.Access.Tokens;

namespace FastGeo.Tests.Access.Redis;

public sealed class ReplicaTests : Site
{
    private readonly int _port = Load.FreePort();

    [Fact]
    public void Tokens_and_revocations_reach_both_replicas_and_a_quota_holds_within_its_overshoot()
    {
        StartRedis();
        var (one, other) = Replicas();
        var made = one.Post("/v1/tokens", """{"user":"bob","quota":"300/month"}""", Admin);
        Wait.Until(() => other.Get("/user/me", made["token"]).Status == 200, "the token reaches the other replica");

        // Each replica takes at most 50 a second here, and may overshoot by what the other serves in a second.
        var passed = 0;
        var refused = 0;
        while (refused < 2)
        {
            refused = new[] { one, other }.Count(replica => replica.Get(Fixtures.Lookup, made["token"]).Status == 429);
            passed += 2 - refused;
            Thread.Sleep(20);
        }

        Wait.Note($"{passed} passed a quota of 300");
        Assert.InRange(passed, 300, 350);
        Assert.Equal(0, Run("token", "revoke", made["id"]!).Exit);
        Wait.Until(
            () =>
                one.Get("/user/me", made["token"]).Status == 401 && other.Get("/user/me", made["token"]).Status == 401,
            "the revocation reaches both"
        );
        Assert.DoesNotContain("bob", File.ReadAllText(Tokens));
    }

    [Theory]
    [InlineData("empty")]
    [InlineData("from an old snapshot")]
    [InlineData("whole")]
    public void Redis_going_away_and_coming_back_fails_no_lookup_and_counts_nothing_twice(string how)
    {
        var redis = StartRedis();
        var token = Run("token", "generate", "--user", "bob").Ok;
        var revoked = Run("token", "generate", "--user", "eve").Ok;
        var (one, other) = Replicas();
        using var first = Load.Lookups(one, token);
        using var second = Load.Lookups(other, token);
        Wait.Until(() => Stored() > 0, "usage is shared");
        if (how == "from an old snapshot")
            Cli("save");
        Assert.Equal(0, Run("user", "remove", "eve", "--yes").Exit);
        Wait.Until(
            () => one.Get("/user/me", revoked).Status == 401 && other.Get("/user/me", revoked).Status == 401,
            "the revocation reaches both"
        );

        Cli("shutdown", how == "whole" ? "save" : "nosave");
        redis.Finish();
        Wait.Until(() => one.Metric("redis_up") + other.Metric("redis_up") == 0, "both notice");
        Assert.Equal("503 unavailable", one.Post("/v1/tokens", """{"user":"a"}""", Admin).Verdict);
        StartRedis();
        Wait.Until(() => one.Metric("redis_up") + other.Metric("redis_up") == 2, "both catch up");

        var total = first.Finish() + second.Finish();
        Wait.Until(
            () => Stored() == total && Known(one) == total && Known(other) == total,
            "all agree on the exact count"
        );
        Assert.Equal(401, one.Get("/user/me", revoked).Status);
        Assert.DoesNotContain("eve", Run("user", "list").Ok);

        long Known(Server replica) => (long)replica.Get("/user/me", token).Json["usage"]!["month"]!;

        long Stored() =>
            JsonNode
                .Parse(Run("token", "list", "--user", "bob", "--json").Ok)!
                .AsArray()
                .Sum(each => (long)each!["usage"]!["month"]!);
    }

    [Fact]
    public void A_replica_is_not_ready_until_it_has_the_keys_of_layout_1()
    {
        Needs.Program("redis-server");
        Variables["FASTGEO_REDIS"] = $"redis://127.0.0.1:{_port}";
        var server = Serve();
        Assert.Equal((503, 200), (server.Get("/readyz").Status, server.Get(Fixtures.Lookup).Status));

        StartRedis();
        var hash = TokenLine.HashOfClear(Reader + 2);
        Cli("hset", "{fastgeo}:v1:tokens", $"{hash}", $"sha256:{hash} user=carol scopes=lookup");
        Cli("hset", $"{{fastgeo}}:v1:usage:{DateTime.UtcNow:yyyy-MM-dd}", $"{hash.Id}:0123456789ab", "42");
        Cli("set", "{fastgeo}:v1:revision", "0123456789ABCDEF");
        Wait.Until(
            () =>
                server.Get("/readyz").Status == 200 && server.Get("/user/me", Reader + 2).Text.Contains("\"today\":42"),
            "the stored keys are in force"
        );
    }

    private void Cli(params string[] command) => Child.Run([Needs.Program("redis-cli"), "-p", $"{_port}", .. command]);

    private Child StartRedis()
    {
        var redis = Own(
            new Child([
                Needs.Program("redis-server"),
                "--bind",
                "127.0.0.1",
                "--port",
                $"{_port}",
                "--dir",
                Folder.Path,
                "--save",
                "",
            ])
        );
        Variables["FASTGEO_REDIS"] = $"redis://127.0.0.1:{_port}";
        Wait.Until(() => redis.Out.Contains("Ready to accept"), "Redis is up");
        return redis;
    }

    private (Server One, Server Other) Replicas() =>
        (
            Serve("--data-dir", Folder["one"], "--tokens", Tokens),
            Serve("--data-dir", Folder["other"], "--tokens", Tokens)
        );
}
