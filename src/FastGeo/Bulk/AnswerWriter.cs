using System.Text;
using FastGeo.Databases;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Mmdb;
using FastGeo.Policies;
using FastGeo.Summaries;

namespace FastGeo.Bulk;

internal enum AnswerFormat
{
    JsonLines,
    JsonArray,
    Csv,
}

/// <summary>
/// Writes one answer for each entry of a list, in order. An entry that fails gets an error as its answer, and does not
/// affect the other entries.
/// </summary>
internal sealed class AnswerWriter
{
    private readonly DatabaseSet _databases;
    private readonly Language _language;
    private readonly FieldList _fields;
    private readonly AnswerFormat _format;
    private readonly Workspace _workspace;
    private readonly ByteBuffer _output;
    private readonly EntryGroup _group;

    public AnswerWriter(
        DatabaseSet databases,
        Language language,
        FieldList fields,
        AnswerFormat format,
        Workspace workspace,
        EntryGroup group,
        ByteBuffer output
    )
    {
        _databases = databases;
        _language = language;
        _fields = format == AnswerFormat.Csv && fields.IsAll ? FieldList.DefaultColumns : fields;
        _format = format;
        _workspace = workspace;
        _output = output;
        _group = group;
        _group.Clear();

        if (format == AnswerFormat.JsonArray)
            output.Append('[');
        if (format == AnswerFormat.Csv)
            WriteColumnNames();
    }

    /// <summary>If set, each answer is this policy's decision as JSON, and not the summary.</summary>
    public Policy? Policy { get; init; }

    public long Count { get; private set; }

    /// <summary>The number of addresses that the policy allowed.</summary>
    public long Allowed { get; private set; }

    /// <summary>
    /// The number of entries that were not valid addresses or hit a corrupt record. An address that has no record does
    /// not count as a failure.
    /// </summary>
    public long Failures { get; private set; }

    /// <summary>Whether any failed entry looked like a row of a table.</summary>
    public bool HasTableRows { get; private set; }

    /// <summary>Adds an entry. Entries are looked up in groups, so that their cache misses overlap.</summary>
    public void Add(ReadOnlySpan<byte> entry)
    {
        _group.Add(entry);
        if (_group.IsFull)
            Flush();
    }

    /// <summary>Answers the entries that are waiting.</summary>
    public void Flush()
    {
        var addresses = _group.Addresses;
        _databases.Prefetch(addresses, _language, _workspace);
        for (var i = 0; i < addresses.Length; i++)
        {
            if (Count > 0 && _format == AnswerFormat.JsonArray)
                _output.Append(',');
            Count++;

            var outcome = _group.WhyInvalid(i) is { } cause ? Problem.Invalid(cause) : WriteSummary(addresses[i]);
            if (outcome is { } problem)
            {
                if (problem.Code is Problem.InvalidCode or Problem.DamagedCode)
                    Failures++;
                HasTableRows |= problem.Message == ListForms.TableRow;
                WriteProblem(_group.TextOf(i), problem);
            }

            if (_format != AnswerFormat.JsonArray)
                _output.Append('\n');
        }

        _group.Clear();
    }

    public void Finish()
    {
        Flush();
        if (_format == AnswerFormat.JsonArray)
            _output.Append(']');
    }

    private void WriteColumnNames()
    {
        for (var i = 0; i < _fields.Count; i++)
            _output.AppendCsvText(Encoding.UTF8.GetBytes(_fields[i].Name)).Append(',');
        _output.Append("error,code\n"u8);
    }

    private Problem? WriteSummary(MmdbAddress address)
    {
        try
        {
            _databases.Summarize(address, _language, _workspace, out var summary);
            if (Policy is not null)
            {
                var rule = Policy.Decide(summary.Address, summary, _workspace);
                Allowed += rule.Allows ? 1 : 0;
                rule.WriteDecision(summary, _output);
                return null;
            }

            if (!summary.Found)
                return Problem.NoRecord(summary.Address);
            if (_format == AnswerFormat.Csv)
                WriteRow(summary);
            else
                summary.WriteJson(_fields, _output);
            return null;
        }
        catch (MmdbFormatException error)
        {
            return Problem.Damaged(error);
        }
    }

    private void WriteRow(in Summary summary)
    {
        for (var i = 0; i < _fields.Count; i++)
            _output.AppendCsvValue(summary[_fields[i]], _workspace.Scratch).Append(',');

        // The columns of the error and its code stay empty.
        _output.Append(',');
    }

    private void WriteProblem(ReadOnlySpan<byte> entry, Problem problem)
    {
        if (_format != AnswerFormat.Csv)
        {
            problem.WriteFor(entry, _output);
            return;
        }

        for (var i = 0; i < _fields.Count; i++)
        {
            if (_fields[i] == SummaryFields.Ip)
                _output.AppendCsvText(entry);
            _output.Append(',');
        }

        var message = _workspace.Scratch;
        message.Clear();
        message.Append(problem.Message);
        _output.AppendCsvText(message.Span).Append(',').Append(problem.Code);
    }
}
