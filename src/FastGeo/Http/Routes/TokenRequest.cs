using System.Buffers;
using System.Text.Json;
using FastGeo.Access.Tokens;
using FastGeo.Parsing;

namespace FastGeo.Http.Routes;

/// <summary>The body that asks for a new token: a JSON object with the keys of the token file.</summary>
internal static class TokenRequest
{
    /// <exception cref="UsageException">The body has another shape, or a term is wrong.</exception>
    public static TokenTerms Parse(ReadOnlySequence<byte> body, DateTimeOffset now)
    {
        try
        {
            using var json = JsonDocument.Parse(TextFile.Trim(body.ToArray()).ToArray());
            return TermsIn(json.RootElement, now);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw new UsageException(
                """the body must be a JSON object such as {"user":"alice","scopes":["lookup"],"rate":"100/s"}"""
            );
        }
    }

    private static TokenTerms TermsIn(JsonElement request, DateTimeOffset now)
    {
        var terms = new TokenTerms();
        var hasUser = false;
        foreach (var member in request.EnumerateObject())
        {
            if (member.Value.ValueKind == JsonValueKind.Null)
                continue;
            terms = terms.With(member.Name, TextOf(member), now);
            hasUser |= member.NameEquals("user");
        }

        return hasUser ? terms : throw new UsageException("the body has no \"user\"");
    }

    // The value as the token file would spell it.
    private static string TextOf(JsonProperty member) =>
        member is { Name: "scopes", Value.ValueKind: JsonValueKind.Array }
            ? string.Join(',', member.Value.EnumerateArray().Select(scope => scope.GetString()))
            : member.Value.GetString()!;
}
