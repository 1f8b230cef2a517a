using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;
using FastGeo.Formatting;
using FastGeo.Parsing;

namespace FastGeo.Access.Tokens;

/// <summary>A token as it is stored.</summary>
internal sealed record Grant(TokenHash Hash, TokenTerms Terms);

/// <summary>
/// One parsed line of the token file: a token, a blank or comment line, or an invalid line. An invalid line may still
/// have a <see cref="Hash"/>, so that its token can be revoked.
/// </summary>
internal readonly partial record struct TokenLine(TokenHash? Hash, TokenTerms? Terms, string? Problem)
{
    private const string HashPrefix = "sha256:";

    public Grant? Grant => this is { Hash: { } hash, Terms: { } terms } ? new(hash, terms) : null;

    public static TokenLine Parse(ReadOnlySpan<byte> line)
    {
        line = TextFile.Trim(line);
        if (line is [] or [(byte)'#', ..])
            return default;

        TokenHash? hash = null;
        try
        {
            var words = new LineScanner(Encoding.UTF8.GetString(line));
            var token = words.TakeWord();
            hash = HashOf(token);
            var terms = ReadTerms(ref words, isUtf8: Utf8.IsValid(line));
            return new(hash, terms, null);
        }
        catch (UsageException error)
        {
            return new(hash, null, error.Message);
        }
    }

    public static string Format(Grant grant)
    {
        var terms = grant.Terms;
        string?[] words =
        [
            HashPrefix + grant.Hash,
            $"user={Quoted(terms.User)}",
            terms.Name is { } name ? $"name={Quoted(name)}" : null,
            $"scopes={string.Join(',', terms.Scopes.ToNames())}",
            terms.Created is { } created ? $"created={TimeText.Of(created)}" : null,
            terms.Expires is { } expires ? $"expires={TimeText.Of(expires)}" : null,
            terms.Rate is { } rate ? $"rate={rate}/s" : null,
            terms.Quota is { } quota ? $"quota={quota}" : null,
        ];
        return string.Join(' ', words.OfType<string>());
    }

    /// <summary>Validates a plaintext secret and returns its hash.</summary>
    /// <exception cref="UsageException">The secret is too short, or cannot be sent in an HTTP header.</exception>
    public static TokenHash HashOfSecret(string secret)
    {
        if (secret.Length < TokenTerms.MinSecretLength)
            throw new UsageException($"a token needs at least {TokenTerms.MinSecretLength} characters");
        if (secret.AsSpan().ContainsAnyExceptInRange('!', '~'))
            throw new UsageException("a token may hold only visible ASCII characters");
        return TokenHash.Of(Encoding.ASCII.GetBytes(secret));
    }

    private static TokenTerms ReadTerms(ref LineScanner words, bool isUtf8)
    {
        var terms = new TokenTerms();
        List<string> keys = [];
        while (!words.IsAtEnd)
        {
            var key = words.TakeKey();
            var value = words.TakeValue(isList: key.Equals("scopes", StringComparison.OrdinalIgnoreCase));
            if (!isUtf8 && value.Contains('\uFFFD'))
                throw new UsageException("the line is not UTF-8; save the file as UTF-8");

            terms = terms.With(key, value);
            if (keys.Contains(key, StringComparer.OrdinalIgnoreCase))
                throw new UsageException($"{key} is given twice");
            keys.Add(key);
        }

        return terms;
    }

    private static TokenHash HashOf(string word)
    {
        if (word.StartsWith(HashPrefix, StringComparison.OrdinalIgnoreCase))
        {
            return TokenHash.TryParse(word.AsSpan(HashPrefix.Length), out var hash)
                ? hash
                : throw new UsageException($"{HashPrefix} needs 64 hex digits after it");
        }

        // The rest of a wrapped line, a separator such as "-----", or a row of a CSV export must not become a token
        // that anyone could guess.
        return NotAToken().IsMatch(word)
            ? throw new UsageException("the line must start with a token, followed by spaces and key=value pairs")
            : HashOfSecret(word);
    }

    private static string Quoted(string value) =>
        value.All(character => char.IsAsciiLetterOrDigit(character) || character is '-' or '_' or '.' or '@')
            ? value
            : $"\"{value.Replace("\\", "\\\\").Replace("\"", "\\\"")}\"";

    [GeneratedRegex("""^([A-Za-z_]+=[^=]|[^A-Za-z0-9]*$|["'])|[,;]""")]
    private static partial Regex NotAToken();
}
