using StackExchange.Redis;

namespace FastGeo.Access.Redis;

/// <summary>The running replicas: a hash from each one's name to the revision of the tokens that it holds.</summary>
/// <remarks>
/// It only lets a change finish sooner, so a write that Redis refuses here is passed over: the change then waits its
/// full time.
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
    /// Removes the replicas that lag and have said nothing new, so that no change waits for a dead one again.
    /// </summary>
    public void RemoveSilent(Dictionary<string, string> listedEarlier, string? revision)
    {
        foreach (var (replica, _) in Read().Intersect(listedEarlier).Where(listed => listed.Value != revision))
            Remove(replica);
    }
}
