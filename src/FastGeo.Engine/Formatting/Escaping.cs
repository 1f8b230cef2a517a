using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using System.Text.Unicode;

namespace FastGeo.Formatting;

/// <summary>Escapes text for JSON, CSV and HTTP headers.</summary>
internal static class Escaping
{
    private static readonly SearchValues<byte> JsonSpecials = SearchValues.Create([
        .. Enumerable.Range(0, 32).Select(code => (byte)code),
        (byte)'"',
        (byte)'\\',
    ]);
    private static readonly SearchValues<byte> JsonPlain = SearchValues.Create([
        .. Enumerable.Range(0, 127).Select(code => (byte)code).Where(code => !JsonSpecials.Contains(code)),
    ]);
    private static readonly SearchValues<byte> CsvSpecials = SearchValues.Create("\",;\r\n\t"u8);
    private static readonly SearchValues<byte> JsonOrCsvSpecials = SearchValues.Create("\\,;|"u8);

    /// <summary>
    /// Options that leave non-ASCII letters unescaped. That is safe because responses are served as JSON, and never
    /// embedded in HTML.
    /// </summary>
    public static JsonWriterOptions JsonOptions { get; } =
        new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private static ReadOnlySpan<byte> Hex => "0123456789ABCDEF"u8;

    /// <summary>Appends a quoted JSON string, escaping only what JSON demands.</summary>
    public static ByteBuffer AppendJsonString(this ByteBuffer output, ReadOnlySpan<byte> text)
    {
        output.Append('"');
        if (!text.ContainsAnyExcept(JsonPlain))
            return output.Append(text).Append('"');

        text = Repaired(text);
        while (true)
        {
            var special = text.IndexOfAny(JsonSpecials);
            if (special < 0)
                break;

            output.Append(text[..special]).Append('\\');
            if (text[special] < ' ')
                output.Append("u00"u8).AppendHex(text[special]);
            else
                output.Append((char)text[special]);
            text = text[(special + 1)..];
        }

        return output.Append(text).Append('"');
    }

    public static ByteBuffer AppendJsonString(this ByteBuffer output, string text)
    {
        var maxBytes = Encoding.UTF8.GetMaxByteCount(text.Length);
        var utf8 = maxBytes <= 512 ? stackalloc byte[maxBytes] : new byte[maxBytes];
        var length = Encoding.UTF8.GetBytes(text, utf8);
        return output.AppendJsonString(utf8[..length]);
    }

    public static ByteBuffer AppendJson<T>(this ByteBuffer output, T model, JsonTypeInfo<T> type)
    {
        using var json = new Utf8JsonWriter(output, JsonOptions);
        JsonSerializer.Serialize(json, model, type);
        return output;
    }

    /// <summary>
    /// Returns the unescaped text of a JSON string, the names in an array of lists joined by commas, or any other JSON
    /// value unchanged. The result is valid until the next write to the scratch buffer.
    /// </summary>
    public static ReadOnlySpan<byte> Unquote(ReadOnlySpan<byte> json, ByteBuffer scratch)
    {
        if (json is [(byte)'[', .. var names, _])
            return WithoutQuotes(names, scratch);
        if (json is not [(byte)'"', .. var inner, _])
            return json;
        if (!inner.Contains((byte)'\\'))
            return inner;

        var reader = new Utf8JsonReader(json);
        reader.Read();
        var text = scratch.GetSpan(inner.Length);
        var length = reader.CopyString(text);
        return text[..length];
    }

    /// <summary>Appends a JSON value as a CSV cell.</summary>
    public static ByteBuffer AppendCsvValue(
        this ByteBuffer output,
        ReadOnlySpan<byte> json,
        ByteBuffer scratch,
        char separator = ','
    )
    {
        if (json is not [(byte)'"' or (byte)'{' or (byte)'[', .. var inner, _])
            return output.Append(json);

        // Most names start with a letter and have nothing to escape, in JSON or in CSV.
        var isPlain = inner is [>= (byte)'A', ..] && !inner.ContainsAny(JsonOrCsvSpecials);
        return isPlain ? output.Append(inner) : output.AppendCsvText(Unquote(json, scratch), separator);
    }

    /// <summary>
    /// Appends a CSV cell. Text that a spreadsheet would run as a formula gets an apostrophe before it.
    /// </summary>
    public static ByteBuffer AppendCsvText(this ByteBuffer output, ReadOnlySpan<byte> text, char separator = ',')
    {
        text = Repaired(text);
        var needsQuotes = text.ContainsAny(CsvSpecials) || (separator == '|' && text.Contains((byte)'|'));
        if (needsQuotes)
            output.Append('"');
        if (IsFormula(text))
            output.Append('\'');
        if (!needsQuotes)
            return output.Append(text);

        // Each quote is doubled.
        while (true)
        {
            var quote = text.IndexOf((byte)'"');
            if (quote < 0)
                break;
            output.Append(text[..(quote + 1)]).Append('"');
            text = text[(quote + 1)..];
        }

        return output.Append(text).Append('"');
    }

    /// <summary>
    /// Appends a header value, percent-encoding control characters, '%', a leading or trailing space, and non-ASCII
    /// bytes.
    /// </summary>
    public static ByteBuffer AppendHeaderValue(this ByteBuffer output, ReadOnlySpan<byte> text)
    {
        for (var i = 0; i < text.Length; i++)
        {
            var isOuterSpace = text[i] == ' ' && (i == 0 || i == text.Length - 1);
            if (isOuterSpace || text[i] is < (byte)' ' or > (byte)'~' or (byte)'%')
                output.AppendPercentEncoded(text[i]);
            else
                output.Append((char)text[i]);
        }

        return output;
    }

    public static ByteBuffer AppendPercentEncoded(this ByteBuffer output, byte value) =>
        output.Append('%').AppendHex(value);

    private static Span<byte> WithoutQuotes(ReadOnlySpan<byte> names, ByteBuffer scratch)
    {
        var text = scratch.GetSpan(names.Length);
        var length = 0;
        foreach (var each in names)
        {
            if (each != '"')
                text[length++] = each;
        }

        return text[..length];
    }

    public static bool IsFormula(ReadOnlySpan<byte> cell) =>
        cell is [(byte)'\t' or (byte)'\r', ..]
        || cell.TrimStart(" \t\r\n"u8) is [(byte)'=' or (byte)'+' or (byte)'-' or (byte)'@', ..];

    private static ByteBuffer AppendHex(this ByteBuffer output, byte value) =>
        output.Append((char)Hex[value >> 4]).Append((char)Hex[value & 0xF]);

    // Bytes that are not UTF-8 become U+FFFD.
    private static ReadOnlySpan<byte> Repaired(ReadOnlySpan<byte> text) =>
        Utf8.IsValid(text) ? text : Encoding.UTF8.GetBytes(Encoding.UTF8.GetString(text));
}
