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
/// <param name="fields">The fields to add.</param>
/// <param name="prefix">Starts each added name. In JSON it is the added member's name.</param>
/// <param name="output">Receives the rows.</param>
internal sealed class RowWriter(FieldList fields, string prefix, ByteBuffer output) : RowSink
{
    public const string DefaultPrefix = "geo";

    // In logfmt, a value that contains any of these characters must be quoted.
    private static readonly SearchValues<byte> NeedQuotes = SearchValues.Create(" =\\'\u007F"u8);

    private readonly SummaryField[] _fields = fields.ToArray();
    private readonly byte[][] _names =
    [
        .. fields.ToArray().Select(each => Encoding.UTF8.GetBytes($"{prefix}_{each.Name}")),
    ];
    private readonly byte[] _member = Encoding.UTF8.GetBytes($"\"{prefix}\"");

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
                yield return $"The input already had {_repeatedName}, which is now there twice. --prefix gives the new fields other names.";
            if (_hasOtherEncoding)
                yield return "Some rows are not UTF-8. They are as they were, and what they gained is UTF-8.";
        }
    }

    public override void Add(RowBatch batch, in Row row, in Summary summary)
    {
        var written = batch.Bytes[row.Start..row.End];
        BeginRow(batch, written);
        _repeatedName ??= RepeatedName(batch.Kind, row, written);

        output.Append(batch.Bytes[row.Start..row.InsertAt]);
        if (batch.Kind is InputKind.Table or InputKind.FieldLog)
            WriteCells(row, summary, isLog: batch.Kind == InputKind.FieldLog && row.Separator is ' ' or '\t');
        else if (HasFields(summary) && batch.Kind == InputKind.JsonLines)
            WriteMember(summary);
        else if (HasFields(summary))
            WritePairs(summary);
        output.Append(batch.Bytes[row.InsertAt..row.End]);
    }

    // The types in Zeek's "#types" line.
    private static ReadOnlySpan<byte> TypeOf(SummaryField field) =>
        field.Kind switch
        {
            FieldKind.WholeNumber => "count"u8,
            FieldKind.Coordinate => "double"u8,
            _ => "string"u8,
        };

    // An address that no database knows still gets a verdict.
    private static bool HasFields(in Summary summary) => summary.Found || summary.Decision is not null;

    private string? RepeatedName(InputKind kind, in Row row, ReadOnlySpan<byte> written)
    {
        if (row.Role == RowRole.WithAddress && kind == InputKind.JsonLines && JsonRows.HasMember(written, _member))
            return Encoding.UTF8.GetString(_member);
        if (row.Role != RowRole.Header)
            return null;

        var header = new TableRow(row.Separator);
        header.Split(written.ToArray());
        return _names.Select(Encoding.UTF8.GetString).Intersect(header.Texts()).FirstOrDefault();
    }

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

    // In a log, a cell is never quoted, and "-" stands for an empty one.
    private void WriteCells(in Row row, in Summary summary, bool isLog)
    {
        if (row.Role is RowRole.Title or RowRole.EmptyLine)
            return;

        if (row.MissingCells < 0)
            _longRows++;
        for (var i = 0; i < row.MissingCells; i++)
            output.Append(row.Separator).Append(isLog ? "-"u8 : []);

        for (var i = 0; i < _fields.Length; i++)
        {
            output.Append(row.Separator);
            var value = HasFields(summary) ? summary[_fields[i]] : default;
            if (row.Role == RowRole.Header)
                output.AppendCsvText(_names[i], row.Separator);
            else if (row.Role == RowRole.Types)
                output.Append(TypeOf(_fields[i]));
            else if (isLog)
                WriteLogCell(value, row.Separator);
            else
                output.AppendCsvValue(value, _unescaped, row.Separator);
        }
    }

    // Replaces whatever would end the cell or the line. Between spaces that becomes "+", as IIS writes it.
    private void WriteLogCell(ReadOnlySpan<byte> json, char separator)
    {
        var text = Escaping.Unquote(json, _unescaped);
        if (json is [(byte)'"', ..] && Escaping.IsFormula(text))
            output.Append('\'');

        var start = output.Length;
        output.Append(text.IsEmpty ? "-"u8 : text);
        foreach (ref var each in output.Span[start..])
        {
            if (each <= ' ')
                each = (byte)(separator == ' ' ? '+' : ' ');
            else if (each == '"')
                each = (byte)'\'';
        }
    }

    private void WriteMember(in Summary summary)
    {
        output.Append(',').Append(_member).Append(':');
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
