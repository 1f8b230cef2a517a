using System.Text;
using System.Text.Json;
using FastGeo.Common;
using FastGeo.Parsing;

namespace FastGeo.Lists;

/// <summary>Reads JSON or JSON Lines. Every key or string that is an address or a network counts.</summary>
internal static class JsonListReader
{
    // Longer than a range of two IPv6 addresses, even if it is written with JSON's escapes.
    private const int MaxJsonStringBytes = 256;

    private static readonly JsonReaderOptions LenientJson = new()
    {
        AllowMultipleValues = true,
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
    };

    /// <summary>
    /// Checks whether trimmed text is JSON. Other text can start with a bracket too, as in <c>[2001:db8::1]:8080</c>.
    /// </summary>
    public static bool IsJson(ReadOnlySpan<byte> content) =>
        content[0] == '{'
        || (
            content[0] == '['
            && TextFile.Trim(content[1..]) is [] or [(byte)'"' or (byte)'{' or (byte)'[' or (byte)']', ..]
        );

    /// <exception cref="FailureException">The JSON is damaged, or is an error message.</exception>
    public static ListContent Read(ReadOnlySpan<byte> text)
    {
        var content = new ListContent();
        var json = new Utf8JsonReader(text, LenientJson);
        Span<byte> buffer = stackalloc byte[MaxJsonStringBytes];
        var hasStrings = false;
        try
        {
            while (json.Read())
            {
                Pacer.CountItem();
                if (json.TokenType is not (JsonTokenType.String or JsonTokenType.PropertyName))
                    continue;

                if (IsErrorMember(json))
                    throw new FailureException("It is JSON that reports an error.");

                hasStrings |= json.TokenType == JsonTokenType.String;
                if (ListReader.TryParseNetwork(TextFile.Trim(StringOf(json, buffer)), out var network))
                    content.Add(network);
            }
        }
        catch (JsonException error)
        {
            throw new TableException(error.LineNumber + 1 ?? 1, "the JSON is damaged or cut short.");
        }

        // This is another way in which an API reports an error, as in {"message":"Try again later"}.
        if (hasStrings && content.Networks.Count == 0)
            throw new FailureException("It is JSON with no address or network in it.");
        return content;
    }

    // An API's error may quote the caller's own address, which must not become the whole list.
    private static bool IsErrorMember(Utf8JsonReader json) =>
        json is { TokenType: JsonTokenType.PropertyName, CurrentDepth: 1 }
        && json.ValueSpan.SequenceEqual("error"u8)
        && json.Read()
        && (
            json.TokenType == JsonTokenType.StartObject
            || (json.TokenType == JsonTokenType.String && !json.ValueSpan.IsEmpty)
        );

    // Returns the current string's text, or an empty span if it cannot be a network.
    private static ReadOnlySpan<byte> StringOf(Utf8JsonReader json, Span<byte> buffer)
    {
        if (!json.ValueIsEscaped)
            return json.ValueSpan;

        // PHP writes each slash as \/. Escapes that are not valid Unicode make CopyString throw.
        var isPlain =
            json.ValueSpan.Length <= buffer.Length && Ascii.IsValid(json.ValueSpan) && !HasSurrogate(json.ValueSpan);
        return isPlain ? buffer[..json.CopyString(buffer)] : default;
    }

    private static bool HasSurrogate(ReadOnlySpan<byte> escaped) =>
        escaped.IndexOf(@"\ud"u8) >= 0 || escaped.IndexOf(@"\uD"u8) >= 0;
}
