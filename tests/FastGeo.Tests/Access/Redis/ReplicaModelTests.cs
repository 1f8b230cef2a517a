using FastGeo.Access.Tokens;

namespace FastGeo.Tests.Access.Redis;

/// <summary>
/// Drives two replicas and a real Redis through random steps, with no pause between them, beside a plain list of which
/// tokens are live and which revoked. One replica is always up.
/// </summary>
public abstract class ReplicaModelTests(int seed) : Site
{
    private const int Steps = 45;

    private readonly Random _random = new(seed);
    private readonly List<string> _live = [];
    private readonly List<string> _revoked = [];
    private readonly List<string> _history = [];
    private readonly Server[] _replicas = new Server[2];
    private RedisServer _redis = null!;

    [Fact]
    public void A_revoked_token_never_works_again_and_a_live_one_is_never_lost()
    {
        _redis = new RedisServer(this).Start();
        Variables["FASTGEO_REDIS"] = _redis.Url;
        StartReplica(0);
        StartReplica(1);

        // Most harm is done by a loss just after a change, so the two kinds of step take turns.
        Action[] changes = [Create, Create, Create, Revoke, Revoke, Snapshot];
        Action[] mishaps = [Flush, LoseKey, LoseKey, RestartRedis, RestartReplica, KillReplicaAndFlush];
        for (var step = 0; step < Steps; step++)
        {
            var actions = step % 2 == 0 ? changes : mishaps;
            var action = actions[_random.Next(actions.Length)];
            _history.Add(action.Method.Name);
            action();
            AssertBothAgreeWithTheModel();
        }

        Wait.Note(string.Join(' ', _history));
        Assert.NotEmpty(_live);
        Assert.NotEmpty(_revoked);
        Wait.Until(() => Run("token", "list", "--user", "bob").Lines.Length == 1 + _live.Count, "Redis has them all");
    }

    private void AssertBothAgreeWithTheModel()
    {
        var expected = string.Join(' ', _live.Select(_ => 200).Concat(_revoked.Select(_ => 401)));
        foreach (var replica in _replicas)
        {
            var actual = string.Join(
                ' ',
                _live.Concat(_revoked).Select(token => replica.Get(Fixtures.Lookup, token).Status)
            );
            Assert.True(
                expected == actual,
                $"Expected {expected} and got {actual}, after {string.Join(' ', _history)}."
            );
        }
    }

    private void Create()
    {
        var byCommand = _random.Next(2) == 0;
        var replica = _replicas[_random.Next(2)];
        _live.Add(
            byCommand
                ? Run("token", "generate", "--user", "bob").Ok
                : replica.Post("/v1/tokens", """{"user":"bob"}""", Admin)["token"]!
        );
    }

    private void Revoke()
    {
        if (_live.Count < 2)
        {
            Create();
            return;
        }

        var token = _live[_random.Next(_live.Count)];
        var id = TokenLine.HashOfSecret(token).Id;
        if (_random.Next(2) == 0)
            _ = Run("token", "revoke", id).Ok;
        else
            Assert.Equal("204", _replicas[_random.Next(2)].Send($"DELETE /v1/tokens/{id}", Admin).Verdict);
        _live.Remove(token);
        _revoked.Add(token);
    }

    private void Snapshot() => _redis.Ask("save");

    private void Flush() => _redis.Ask("flushall");

    private void LoseKey()
    {
        string[] keys = ["tokens", "tokens", "revision", "replicas", $"usage:{DateTime.UtcNow:yyyy-MM-dd}"];
        _redis.Ask("del", RedisServer.Prefix + keys[_random.Next(keys.Length)]);
    }

    // It comes back from its last snapshot, or empty. The routes refuse changes until their replica is connected.
    private void RestartRedis()
    {
        _redis.Stop();
        Wait.Until(() => _replicas.All(replica => replica.Metric("redis_up") == 0), "both notice");
        _redis.Start();
        Wait.Until(() => _replicas.All(replica => replica.Metric("redis_up") == 1), "both are connected");
    }

    private void RestartReplica()
    {
        var index = _random.Next(2);
        _replicas[index].Stop();
        StartReplica(index);
    }

    private void KillReplicaAndFlush()
    {
        var index = _random.Next(2);
        _replicas[index].Process.Process.Kill();
        Flush();
        StartReplica(index);
    }

    private void StartReplica(int index) =>
        _replicas[index] = Serve("--data-dir", Folder[$"replica-{index}"], "--tokens", Tokens);

    // Each seed is a class, so that they run side by side.
    public sealed class Seed1() : ReplicaModelTests(1);

    public sealed class Seed2() : ReplicaModelTests(2);

    public sealed class Seed3() : ReplicaModelTests(3);
}
