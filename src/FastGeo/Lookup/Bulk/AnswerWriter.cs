using FastGeo.Mmdb;
using FastGeo.Text;

namespace FastGeo.Lookup.Bulk;

internal enum AnswerFormat
{
    JsonLines,
    JsonArray,
    Csv,
}

/// <summary>Writes one answer for each entry of a list, in order. An entry that fails costs only itself.</summary>
internal sealed class AnswerWriter
{
    private const int GroupSize = 32;

    private readonly DatabaseSet _databases;
    private readonly Language _language;
    private readonly FieldList _fields;
    private readonly AnswerFormat _format;
    private readonly Workspace _workspace;
    private readonly ByteBuffer _output;
    private readonly ByteBuffer _texts = new();
    private readonly MmdbAddress[] _addresses = new MmdbAddress[GroupSize];
    private readonly (Range Text, string? Cause)[] _entries = new (Range, string?)[GroupSize];
    private int _waiting;

    public AnswerWriter(
        DatabaseSet databases,
        Language language,
        FieldList fields,
        AnswerFormat format,
        Workspace workspace,
        ByteBuffer output
    )
    {
        (_databases, _language, _fields, _format, _workspace, _output) = (
            databases,
            language,
            fields,
            format,
            workspace,
            output
        );
        if (format == AnswerFormat.JsonArray)
            output.Append('[');
        if (format != AnswerFormat.Csv)
            return;
        for (var i = 0; i < fields.Count; i++)
            output.Append(FieldList.NameOf(fields[i])).Append(',');
        output.Append("error,code\n"u8);
    }

    public long Count { get; private set; }

    /// <summary>The entries that were no address, or met a damaged record. An address that has no record is not among them.</summary>
    public long Failures { get; private set; }

    /// <summary>Takes an entry. It is answered with its group, so that their waits for memory overlap.</summary>
    public void Add(ReadOnlySpan<byte> entry)
    {
        _ = MmdbAddress.TryParse(entry, out var address, out var cause);
        _addresses[_waiting] = address.Unmap();
        _entries[_waiting] = (_texts.Length.._texts.Append(entry).Length, cause);
        if (++_waiting == GroupSize)
            Flush();
    }

    /// <summary>Answers the entries that are waiting.</summary>
    public void Flush()
    {
        _databases.Prefetch(_addresses.AsSpan(0, _waiting), _language, _workspace);
        for (var i = 0; i < _waiting; i++)
        {
            if (Count++ > 0 && _format == AnswerFormat.JsonArray)
                _output.Append(',');
            if ((_entries[i].Cause is { } cause ? Problem.Invalid(cause) : WriteSummary(_addresses[i])) is { } problem)
            {
                Failures += problem.Code is Problem.InvalidCode or Problem.DamagedCode ? 1 : 0;
                WriteProblem(_texts.Span[_entries[i].Text], problem);
            }

            if (_format != AnswerFormat.JsonArray)
                _output.Append('\n');
        }

        _waiting = 0;
        _texts.Clear();
    }

    public void Finish()
    {
        Flush();
        if (_format == AnswerFormat.JsonArray)
            _output.Append(']');
    }

    private Problem? WriteSummary(MmdbAddress address)
    {
        try
        {
            _databases.Summarize(address, _language, _workspace, out var summary);
            if (!summary.Found)
                return Problem.Absent(summary.Address);
            if (_format == AnswerFormat.Csv)
                WriteRow(summary);
            else
                summary.WriteJson(_fields, _output);
            return null;
        }
        catch (MmdbFormatException fault)
        {
            return Problem.Damaged(fault);
        }
    }

    private void WriteRow(in Summary summary)
    {
        for (var i = 0; i < _fields.Count; i++)
        {
            var value = summary[_fields[i]];
            (
                value is [(byte)'"', ..]
                    ? _output.AppendCsvText(Escaping.Unquote(value, _workspace.Value))
                    : _output.Append(value)
            ).Append(',');
        }

        _output.Append(',');
    }

    private void WriteProblem(ReadOnlySpan<byte> entry, Problem problem)
    {
        if (_format != AnswerFormat.Csv)
        {
            problem.WriteMembers(_output.Append("{\"ip\":"u8).AppendJsonString(entry).Append(',')).Append('}');
            return;
        }

        for (var i = 0; i < _fields.Count; i++)
            _output.AppendCsvText(_fields[i] == SummaryField.Ip ? entry : default).Append(',');
        _workspace.Value.Clear();
        _output.AppendCsvText(_workspace.Value.Append(problem.Message).Span).Append(',').Append(problem.Code);
    }
}
