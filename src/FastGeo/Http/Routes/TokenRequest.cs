using System.Buffers;
using System.Text.Json;
using FastGeo.Access;
using FastGeo.Text;

namespace FastGeo.Http.Routes;

/// <summary>The body that asks for a new token: a JSON object with the keys of the token file.</summary>
internal static class TokenRequest
{
    /// <exception cref="UsageException">The body has another shape, or a term is wrong.</exception>
    public static TokenTerms Parse(ReadOnlySequence<byte> body, DateTimeOffset now)
    {
        try
        {
            using var json = JsonDocument.Parse(SavedText.Trim(body.ToArray()).ToArray());
            var members = json
                .RootElement.EnumerateObject()
                .Where(member => member.Value.ValueKind != JsonValueKind.Null)
                .ToList();
            var terms = members.Aggregate(new TokenTerms(), (terms, member) =>
                terms.With(
                    member.Name,
                    member is { Name: "scopes", Value.ValueKind: JsonValueKind.Array }
                        ? string.Join(',', member.Value.EnumerateArray().Select(scope => scope.GetString()))
                        : member.Value.GetString()!,
                    now
                )
            );
            return members.Any(member => member.NameEquals("user"))
                ? terms
                : throw new UsageException("the body has no \"user\"");
        }
        catch (Exception fault) when (fault is JsonException or InvalidOperationException)
        {
            throw new UsageException(
                """the body must be a JSON object such as {"user":"alice","scopes":["lookup"],"rate":"100/s"}"""
            );
        }
    }
}
