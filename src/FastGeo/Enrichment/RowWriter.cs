using System.Buffers;
using System.Text;
using FastGeo.Enrichment.Forms;
using FastGeo.Enrichment.Rows;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Parsing;
using FastGeo.Summaries;

namespace FastGeo.Enrichment;

/// <summary>
/// Writes each row's original bytes, and inserts the fields for its address at the row's insertion offset.
/// </summary>
internal sealed class RowWriter(FieldList fields, ByteBuffer output) : RowSink
{
    // In logfmt, a value that contains any of these characters must be quoted.
    private static readonly SearchValues<byte> NeedQuotes = SearchValues.Create(" =\\'\u007F"u8);

    private readonly SummaryField[] _fields = fields.ToArray();
    private readonly byte[][] _names = [.. fields.ToArray().Select(each => Encoding.UTF8.GetBytes(NameOf(each)))];

    private readonly ByteBuffer _unescaped = new();
    private bool _hasBegun;
    private bool _needsLineEnding;
    private bool _hasOtherEncoding;
    private string? _repeatedName;
    private long _longRows;

    public override IEnumerable<string> Warnings
    {
        get
        {
            if (_longRows > 0)
                yield return $"{_longRows:N0} row(s) have more cells than the header, so their new cells are out of line.";
            if (_repeatedName is not null)
                yield return $"The input already had {_repeatedName}, which is now there twice.";
            if (_hasOtherEncoding)
                yield return "Some rows are not UTF-8. They are as they were, and what they gained is UTF-8.";
        }
    }

    public override void Add(RowBatch batch, in Row row, in Summary summary)
    {
        var written = batch.Bytes[row.Start..row.End];
        BeginRow(batch, written);
        _repeatedName ??= RepeatedName(batch.Form, row, written);

        output.Append(batch.Bytes[row.Start..row.InsertAt]);
        if (batch.Form.Table is { } table)
            WriteCells(row, summary, table.Separator);
        else if (HasFields(summary) && batch.Form.Kind == InputKind.JsonLines)
            WriteMember(summary);
        else if (HasFields(summary))
            WritePairs(summary);
        output.Append(batch.Bytes[row.InsertAt..row.End]);
    }

    private static string NameOf(SummaryField field) => $"geo_{field.Name}";

    // An address that no database knows still gets a verdict.
    private static bool HasFields(in Summary summary) => summary.Found || summary.Decision is not null;

    private string? RepeatedName(InputForm form, in Row row, ReadOnlySpan<byte> written) =>
        row.Role switch
        {
            RowRole.Header => _fields.Select(NameOf).Intersect(form.Table!.Header!).FirstOrDefault(),
            RowRole.WithAddress when form.Kind == InputKind.JsonLines && JsonRows.HasGeoMember(written) => "\"geo\"",
            _ => null,
        };

    private void BeginRow(RowBatch batch, ReadOnlySpan<byte> written)
    {
        if (!_hasBegun && batch.HadBom)
            output.Append(TextSample.Bom);
        _hasBegun = true;

        // If the previous file had no final line ending, add one so that the two rows are not joined.
        if (_needsLineEnding)
            output.Append(written.EndsWith("\r\n"u8) ? "\r\n"u8 : "\n"u8);
        _needsLineEnding = written is not [.., (byte)'\n' or (byte)'\r'];
        _hasOtherEncoding |= batch.HasOtherEncoding;
    }

    private void WriteCells(in Row row, in Summary summary, char separator)
    {
        if (row.Role is RowRole.Title or RowRole.EmptyLine)
            return;

        if (row.MissingCells < 0)
            _longRows++;
        for (var i = 0; i < row.MissingCells; i++)
            output.Append(separator);

        for (var i = 0; i < _fields.Length; i++)
        {
            output.Append(separator);
            if (row.Role == RowRole.Header)
                output.AppendCsvText(_names[i], separator);
            else if (HasFields(summary))
                output.AppendCsvValue(summary[_fields[i]], _unescaped, separator);
        }
    }

    private void WriteMember(in Summary summary)
    {
        output.Append(",\"geo\":"u8);
        summary.WriteJson(fields, output);
    }

    private void WritePairs(in Summary summary)
    {
        for (var i = 0; i < _fields.Length; i++)
        {
            var value = summary[_fields[i]];
            if (value.IsEmpty)
                continue;

            output.Append(' ').Append(_names[i]).Append('=');
            if (value is [(byte)'"', .. var text, _] && !text.ContainsAny(NeedQuotes))
                output.Append(text);
            else if (value is [(byte)'[', ..])
                output.Append(Escaping.Unquote(value, _unescaped));
            else if (value is [(byte)'{', ..])
                output.AppendJsonString(value);
            else
                output.Append(value);
        }
    }
}
