using StackExchange.Redis;

namespace FastGeo.Access.Redis;

/// <summary>
/// The running replicas, as a Redis hash that maps each replica's name to its revision of the tokens.
/// </summary>
/// <remarks>
/// The list only lets a token change complete sooner, so a write that Redis rejects here is ignored. The change then
/// waits out the full propagation delay.
/// </remarks>
internal sealed class ReplicaList(RedisLink link)
{
    public static readonly RedisKey Key = RedisLink.Prefix + "replicas";

    private const string SetScript = "return redis.pcall('HSET', KEYS[1], ARGV[1], ARGV[2]) and nil";
    private const string RemoveScript = "return redis.pcall('HDEL', KEYS[1], ARGV[1]) and nil";

    public Dictionary<string, string> Read() => link.Call(redis => redis.HashGetAll(Key)).ToStringDictionary();

    public string? RevisionOf(string replica) => link.Call(redis => (string?)redis.HashGet(Key, replica));

    public void Set(string replica, string revision) =>
        link.Call(redis => redis.ScriptEvaluate(SetScript, [Key], [replica, revision]));

    public void Remove(string replica) => link.Call(redis => redis.ScriptEvaluate(RemoveScript, [Key], [replica]));

    /// <summary>
    /// Removes the replicas that lack the current revision and whose entry has not changed since
    /// <paramref name="listedEarlier"/>, so that later changes do not wait for a dead replica.
    /// </summary>
    public void RemoveUnresponsive(Dictionary<string, string> listedEarlier, string? revision)
    {
        foreach (var (replica, _) in Read().Intersect(listedEarlier).Where(listed => listed.Value != revision))
            Remove(replica);
    }
}
