using System.Buffers.Text;
using System.Security.Cryptography;
using FastGeo.Access.Audit;
using FastGeo.Access.Redis;
using FastGeo.Background;

namespace FastGeo.Access.Tokens;

/// <summary>Which tokens to revoke: either the token with a given id, or all of a user's tokens.</summary>
internal sealed record Revocation(TokenMatch Matches, string? User)
{
    public static Revocation OfToken(string id) =>
        new((hash, _) => hash.Id.Equals(id, StringComparison.OrdinalIgnoreCase), User: null);

    public static Revocation OfUser(string user) => new((_, terms) => terms?.User == user, user);
}

/// <summary>The tokens that were removed from the stores, and the error if a store could not be changed.</summary>
internal sealed record Removal(List<Grant> Removed, FailureException? Error);

/// <summary>
/// Creates and revokes tokens in their stores. New tokens go to Redis if it is configured, and otherwise to the file.
/// </summary>
/// <remarks>
/// Audit events are only queued here. The caller flushes the audit log once the change has taken effect.
/// </remarks>
internal sealed class TokenEditor(TokenFile file, RedisTokens? redis, AuditLog audit, TimeProvider clock)
{
    public bool CanCreate => redis is not null || file.IsWritable;

    public TokenSource Destination => redis is null ? TokenSource.File : TokenSource.Redis;

    public static string NewSecret() => "fg_" + Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(32));

    public Grant Create(string secret, TokenTerms terms, Actor actor)
    {
        var grant = new Grant(TokenLine.HashOfSecret(secret), terms with { Created = clock.GetUtcNow() });
        if (redis is null)
        {
            file.Add(grant);
            Record([grant], AuditEvent.Created, actor);
        }
        else
        {
            redis.Add(grant, whenStored: () => Record([grant], AuditEvent.Created, actor));
        }

        return grant;
    }

    /// <summary>
    /// Revokes tokens in the file and in Redis concurrently, so that an error or delay in one store does not keep a
    /// token valid in the other.
    /// </summary>
    public Removal Revoke(Revocation revocation, Actor actor)
    {
        List<Grant> removed = [];
        var inRedis = BackgroundJobs.RunOnNewThread(() => ErrorOf(() => redis?.Remove(revocation.Matches, OnRemoved)));
        var fileError = ErrorOf(() => OnRemoved(file.Remove(revocation.Matches)));
        var redisError = inRedis.GetAwaiter().GetResult();

        if (revocation.User is { } user && removed.Count > 0)
            audit.Add([AuditEvent.OfRemovedUser(user, removed.Count, actor, clock.GetUtcNow())]);
        return new(removed, fileError ?? redisError);

        void OnRemoved(List<Grant> grants)
        {
            Record(grants, AuditEvent.Revoked, actor);
            lock (removed)
                removed.AddRange(grants);
        }
    }

    public void Record(IEnumerable<Grant> grants, string action, Actor actor) =>
        audit.Add(grants.Select(grant => AuditEvent.Of(action, grant, actor, clock.GetUtcNow())));

    private static FailureException? ErrorOf(Action work)
    {
        try
        {
            work();
            return null;
        }
        catch (Exception error) when (FailureException.IsExpected(error))
        {
            return error as FailureException ?? new(error.Message, error);
        }
    }
}
