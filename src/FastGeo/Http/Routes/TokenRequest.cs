using System.Buffers;
using System.Text.Json;
using FastGeo.Access.Tokens;
using FastGeo.Parsing;

namespace FastGeo.Http.Routes;

/// <summary>Parses the body of a request to create a token: a JSON object with the token file's keys.</summary>
internal static class TokenRequest
{
    /// <exception cref="UsageException">The body is not such an object, or a key or value is invalid.</exception>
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

    // Returns the value in the token file's syntax.
    private static string TextOf(JsonProperty member) =>
        member is { Name: "scopes", Value.ValueKind: JsonValueKind.Array }
            ? string.Join(',', member.Value.EnumerateArray().Select(scope => scope.GetString()))
            : member.Value.GetString()!;
}
