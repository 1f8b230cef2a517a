using System.Text.Json.Nodes;
using FastGeo.Access.Tokens;
using FastGeo.Background;

namespace FastGeo.Tests.Access.Redis;

public sealed class ReplicaTests : Site
{
    private readonly RedisServer _redis;

    public ReplicaTests()
    {
        _redis = new(this);
        Variables["FASTGEO_REDIS"] = _redis.Url;
    }

    [Fact]
    public void Tokens_and_revocations_reach_both_replicas_and_a_quota_holds_within_its_overshoot()
    {
        _redis.Start();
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
        _redis.Start();
        var token = Run("token", "generate", "--user", "bob").Ok;
        var revoked = Run("token", "generate", "--user", "eve").Ok;
        var (one, other) = Replicas();
        using var first = Load.Lookups(one, token);
        using var second = Load.Lookups(other, token);
        Wait.Until(() => Stored() > 0, "usage is shared");
        if (how == "from an old snapshot")
            _redis.Ask("save");
        Assert.Equal(0, Run("user", "remove", "eve", "--yes").Exit);
        Wait.Until(
            () => one.Get("/user/me", revoked).Status == 401 && other.Get("/user/me", revoked).Status == 401,
            "the revocation reaches both"
        );

        _redis.Stop(save: how == "whole");
        Wait.Until(() => one.Metric("redis_up") + other.Metric("redis_up") == 0, "both notice");
        Assert.Equal("503 unavailable", one.Post("/v1/tokens", """{"user":"a"}""", Admin).Verdict);
        _redis.Start();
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
        var server = Serve();
        Assert.Equal((503, 200), (server.Get("/readyz").Status, server.Get(Fixtures.Lookup).Status));

        _redis.Start();
        var hash = TokenLine.HashOfSecret(Reader + 2);
        _redis.Ask("hset", "{fastgeo}:v1:tokens", $"{hash}", $"sha256:{hash} user=carol scopes=lookup");
        _redis.Ask("hset", $"{{fastgeo}}:v1:usage:{DateTime.UtcNow:yyyy-MM-dd}", $"{hash.Id}:0123456789ab", "42");
        _redis.Ask("set", "{fastgeo}:v1:revision", "0123456789ABCDEF");
        Wait.Until(
            () =>
                server.Get("/readyz").Status == 200 && server.Get("/user/me", Reader + 2).Text.Contains("\"today\":42"),
            "the stored keys are in force"
        );
    }

    [Theory]
    [InlineData("tokens")]
    [InlineData("revision")]
    [InlineData("replicas")]
    [InlineData("usage")]
    public void A_lost_key_is_reported_and_put_back(string name)
    {
        _redis.Start();
        var server = Serve();
        var made = server.Post("/v1/tokens", """{"user":"bob"}""", Admin);
        Assert.Equal(200, server.Get(Fixtures.Lookup, made["token"]).Status);
        var key = RedisServer.Prefix + (name == "usage" ? $"usage:{DateTime.UtcNow:yyyy-MM-dd}" : name);
        Wait.Until(() => _redis.Ask("exists", key) == "1", "the key is there", seconds: 10);
        Wait.Until(() => _redis.Ask("hvals", RedisServer.Prefix + "replicas") != "unsure", "the replica has settled");

        _redis.Ask("del", key);
        Wait.Until(() => server.Log.Contains("redis_restored"), "the loss is reported", seconds: 10);
        Assert.Equal(("1", 1), (_redis.Ask("exists", key), server.Metric("redis_restores_total")));
        Assert.Equal(200, Serve("--data-dir", Folder["new"]).Get("/user/me", made["token"]).Status);
    }

    [Fact]
    public void A_revocation_between_two_losses_of_the_tokens_holds()
    {
        _redis.Start();
        var server = Serve();
        var made = server.Post("/v1/tokens", """{"user":"bob"}""", Admin);

        _redis.Ask("del", RedisServer.Prefix + "tokens");
        Assert.Equal(0, Run("token", "revoke", made["id"]!).Exit);
        _redis.Ask("flushall");

        Wait.Until(() => _redis.Ask("hvals", RedisServer.Prefix + "tokens") == "revoked", "it is put back");
        Assert.Equal(401, server.Get("/user/me", made["token"]).Status);
    }

    [Fact]
    public async Task A_revocation_does_not_wait_for_a_frozen_Redis_and_reaches_it_later()
    {
        _redis.Start();
        var (one, other) = Replicas();
        var made = one.Post("/v1/tokens", """{"user":"bob"}""", Admin);
        Wait.Until(() => other.Get("/user/me", made["token"]).Status == 200, "the token reaches the other replica");

        _redis.Signal("STOP");
        var revoking = BackgroundJobs.RunOnNewThread(() => one.Send($"DELETE /v1/tokens/{made["id"]}", Admin));
        Wait.Until(() => one.Get("/user/me", made["token"]).Status == 401, "the token stops here", seconds: 20);
        var answer = await revoking;
        Assert.Equal("503 unavailable", answer.Verdict);
        Assert.Contains("no longer work on this server", answer["error"]);

        _redis.Signal("CONT");
        Wait.Until(() => other.Get("/user/me", made["token"]).Status == 401, "the token stops there");
    }

    [Fact]
    public void A_replica_that_was_killed_is_taken_off_the_list_by_the_next_change()
    {
        _redis.Start();
        var (one, other) = Replicas();
        other.Process.Signal("KILL");
        Assert.Equal(201, one.Post("/v1/tokens", """{"user":"bob"}""", Admin).Status);
        Wait.Until(() => _redis.Ask("hlen", RedisServer.Prefix + "replicas") == "1", "only one is listed", seconds: 10);

        one.Stop();
        Assert.Equal("0", _redis.Ask("hlen", RedisServer.Prefix + "replicas"));
    }

    private (Server One, Server Other) Replicas() =>
        (
            Serve("--data-dir", Folder["one"], "--tokens", Tokens),
            Serve("--data-dir", Folder["other"], "--tokens", Tokens)
        );
}
