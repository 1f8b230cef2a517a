using System.Text.Json.Serialization;
using FastGeo.Access.Tokens;

namespace FastGeo.Access.Audit;

/// <summary>Who made a change, and through which interface or token source.</summary>
internal sealed record Actor(string Via, string? Name = null, string? TokenId = null);

/// <summary>
/// One line of the audit log. Later versions may add fields and actions, but must not change the existing ones.
/// </summary>
internal sealed record AuditEvent(DateTimeOffset Time, string Action)
{
    public const string Created = "token_created";
    public const string Changed = "token_changed";
    public const string Revoked = "token_revoked";
    public const string UserRemoved = "user_removed";
    public const string Refused = "requests_refused";
    public const string PoliciesChanged = "policies_changed";

    [JsonPropertyOrder(-1)]
    public int Version { get; init; } = 1;

    public string? TokenId { get; init; }

    public string? User { get; init; }

    public string? Name { get; init; }

    public string[]? Scopes { get; init; }

    public string[]? Policies { get; init; }

    public string? Via { get; init; }

    public string? By { get; init; }

    public string? ByTokenId { get; init; }

    public string? Code { get; init; }

    public long? Count { get; init; }

    public static AuditEvent Of(string action, Grant grant, Actor actor, DateTimeOffset time) =>
        new(time, action)
        {
            TokenId = grant.Hash.Id,
            User = grant.Terms.User,
            Name = grant.Terms.Name,
            Scopes = grant.Terms.Scopes.ToNames(),
            Via = actor.Via,
            By = actor.Name,
            ByTokenId = actor.TokenId,
        };

    public static AuditEvent OfChangedPolicies(IEnumerable<string> names, DateTimeOffset time) =>
        new(time, PoliciesChanged) { Policies = [.. names], Via = "file" };

    public static AuditEvent OfRemovedUser(string user, int tokens, Actor actor, DateTimeOffset time) =>
        new(time, UserRemoved)
        {
            User = user,
            Via = actor.Via,
            By = actor.Name,
            ByTokenId = actor.TokenId,
            Count = tokens,
        };
}
