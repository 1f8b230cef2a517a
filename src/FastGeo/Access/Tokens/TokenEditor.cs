using System.Buffers.Text;
using System.Security.Cryptography;
using FastGeo.Access.Audit;
using FastGeo.Access.Redis;

namespace FastGeo.Access.Tokens;

/// <summary>
/// Makes and revokes tokens for the commands and the admin routes. New tokens go to Redis if there is one, and
/// otherwise to the file.
/// </summary>
internal sealed class TokenEditor(TokenFile file, RedisTokens? redis, AuditLog audit, TimeProvider clock)
{
    public bool CanCreate => redis is not null || file.IsWritable;

    public TokenSource Destination => redis is null ? TokenSource.File : TokenSource.Redis;

    public static string NewSecret() => "fg_" + Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(32));

    public Grant Create(string secret, TokenTerms terms, Actor actor)
    {
        var grant = new Grant(TokenLine.HashOfClear(secret), terms with { Created = clock.GetUtcNow() });
        if (redis is null)
            file.Add(grant);
        else
            redis.Add(grant);
        audit.Append([AuditEvent.Of(AuditEvent.Created, grant, actor, clock.GetUtcNow())]);
        return grant;
    }

    public List<Grant> Revoke(string id, Actor actor) =>
        Remove((hash, _) => hash.Id.Equals(id, StringComparison.OrdinalIgnoreCase), actor);

    public List<Grant> RemoveUser(string user, Actor actor)
    {
        var removed = Remove((_, terms) => terms?.User == user, actor);
        if (removed.Count > 0)
            audit.Append([AuditEvent.OfRemovedUser(user, removed.Count, actor, clock.GetUtcNow())]);
        return removed;
    }

    // A fault in one store must not keep a token alive in the other, so each does and audits its part regardless.
    private List<Grant> Remove(Func<TokenHash, TokenTerms?, bool> matches, Actor actor)
    {
        List<Grant> all = [];
        try
        {
            var fromFile = file.Remove(matches);
            Note(fromFile);
        }
        finally
        {
            var fromRedis = redis?.Remove(matches) ?? [];
            Note(fromRedis);
        }

        return all;

        void Note(List<Grant> removed)
        {
            var now = clock.GetUtcNow();
            audit.Append(removed.ConvertAll(grant => AuditEvent.Of(AuditEvent.Revoked, grant, actor, now)));
            all.AddRange(removed);
        }
    }
}
