using System.Text;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Summaries;

namespace FastGeo.Http.Routes;

/// <summary>Writes a summary as <c>X-Geo-*</c> headers.</summary>
internal static class GeoHeaders
{
    private static readonly byte[][] LinePrefixes = Array.ConvertAll(SummaryFields.All, LinePrefixOf);

    public static void Write(in Summary summary, in FieldList fields, ByteBuffer scratch, ByteBuffer headers)
    {
        var groups = summary.Groups;
        for (var i = 0; summary.Found && i < fields.Count; i++)
        {
            var field = fields[i];
            if (field.Merge != Merge.Address && (groups & (1u << field.Group)) == 0)
                continue;

            var value = summary[field];
            if (value.IsEmpty)
                continue;

            if (field.Kind != FieldKind.Custom)
                EndLine(value, scratch, headers.Append(LinePrefixes[field.Index]));
            else if (field.Member is { } name)
                WriteCustom(name, value, scratch, headers);
            else
                WriteAllCustom(value, scratch, headers);
        }
    }

    // Builds the start of a field's header line. For country_code this is "X-Geo-Country-Code: ".
    private static byte[] LinePrefixOf(SummaryField field)
    {
        var line = new ByteBuffer().Append("X-Geo-"u8);
        AppendName(Encoding.ASCII.GetBytes(field.Name), line);
        return line.Span.ToArray();
    }

    // Capitalizes each word, and percent-encodes any character other than a letter, a digit, '_' or '-'.
    private static void AppendName(ReadOnlySpan<byte> name, ByteBuffer headers)
    {
        var startsWord = true;
        foreach (var each in name)
        {
            var character = (char)each;
            if (character is '_' or '-')
                headers.Append('-');
            else if (char.IsAsciiLetterOrDigit(character))
                headers.Append(startsWord ? char.ToUpperInvariant(character) : character);
            else
                headers.AppendPercentEncoded(each);
            startsWord = character is '_' or '-';
        }

        headers.Append(": "u8);
    }

    private static void WriteAllCustom(ReadOnlySpan<byte> json, ByteBuffer scratch, ByteBuffer headers)
    {
        for (var members = new CustomFields(json); members.MoveNext(); )
            WriteCustom(members.Name, members.Value, scratch, headers);
    }

    private static void WriteCustom(
        ReadOnlySpan<byte> name,
        ReadOnlySpan<byte> value,
        ByteBuffer scratch,
        ByteBuffer headers
    )
    {
        AppendName(Escaping.Unquote(name, scratch), headers.Append("X-Geo-Custom-"u8));
        EndLine(value, scratch, headers);
    }

    private static void EndLine(ReadOnlySpan<byte> value, ByteBuffer scratch, ByteBuffer headers) =>
        headers.AppendHeaderValue(Escaping.Unquote(value, scratch)).Append("\r\n"u8);
}
