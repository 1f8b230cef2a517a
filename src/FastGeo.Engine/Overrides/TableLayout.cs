using System.Text;
using FastGeo.Addresses;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Parsing;

namespace FastGeo.Overrides;

/// <summary>The layout of a table that has a header row naming its columns.</summary>
internal sealed class TableLayout : RowLayout
{
    public const int MaxColumns = 100;

    private readonly string[] _names;
    private readonly SummaryField?[] _fields;
    private readonly int _first;
    private readonly int _last;

    /// <exception cref="TableException">The header cannot be used.</exception>
    public TableLayout(string[] header, long line)
    {
        _names = NamesIn(header);
        (_first, _last) = NetworkColumnsOf(_names);
        if (Array.FindLastIndex(_names, name => name.Length > 0) >= MaxColumns)
            throw new TableException(line, $"the header is over the limit of {MaxColumns} columns.");
        if (_names.Any(name => name.Contains('\uFFFD')))
        {
            throw new TableException(
                line,
                "the header is not UTF-8, and its encoding cannot be told. Save the file as UTF-8."
            );
        }

        if (_names.Contains("network") && _names.Contains("start_ip"))
            throw new TableException(line, "the header has both network and start_ip. Keep one.");

        _fields =
        [
            .. _names.Select((name, column) => name.Length == 0 || IsNetworkColumn(column) ? null : FieldNamed(name)),
        ];
        var meanings = _names.Select((name, column) => _fields[column]?.Name ?? name).Where(name => name.Length > 0);
        if (meanings.CountBy(name => name).FirstOrDefault(each => each.Value > 1).Key is { } twice)
            throw new TableException(line, $"the header has {MessageText.Quoted(twice)} twice.");
    }

    public static bool IsHeader(string[] row) => NetworkColumnsOf(NamesIn(row)) is (>= 0, >= 0);

    public override string? ParseRange(TableReader row, out AddressRange range)
    {
        if (_first == _last)
            return AddressRange.Parse(row.Cell(_first), out range);

        // Cell reuses its buffer, so copy the first cell before reading the second.
        var start = row.Cell(_first);
        Span<byte> first = stackalloc byte[Math.Min(start.Length, MaxCellBytes)];
        start[..first.Length].CopyTo(first);
        return AddressRange.Parse(first, row.Cell(_last), allowNumbers: true, out range);
    }

    public override bool IsNetworkColumn(int column) => column == _first || column == _last;

    // Ignores blank rows, comments, and repeats of the header where files were concatenated.
    public override bool IsIgnored(TableReader row) =>
        row.IsBlank || row.Cell(0) is [(byte)'#', ..] || NamesIn(row.Texts()).AsSpan().SequenceEqual(_names);

    public override OverrideRecord RecordOf(TableReader row)
    {
        var record = new OverrideRecord();
        for (var column = 0; column < row.CellCount; column++)
        {
            if (IsNetworkColumn(column) || row.Cell(column).IsEmpty)
                continue;
            if (_fields.ElementAtOrDefault(column) is not { } field)
            {
                throw new BadRowException(
                    $"column {column + 1} has no name in the header. A cell with a separator in it needs quotes."
                );
            }

            var text = TextOf(row, column);
            if (text.StartsWith('"') && row.Written.Contains(" \"", StringComparison.Ordinal) && text.Count('"') == 1)
                throw new BadRowException($"column {column + 1} has a space before its opening quote.");
            record.Set(field, text);
        }

        return record;
    }

    private static string[] NamesIn(string[] header) => Array.ConvertAll(header, CustomFields.Normalize);

    private static (int First, int Last) NetworkColumnsOf(string[] names)
    {
        var network = Array.IndexOf(names, "network");
        var ends = (Array.IndexOf(names, "start_ip"), Array.IndexOf(names, "end_ip"));
        return network >= 0 ? (network, network) : ends;
    }

    private static SummaryField FieldNamed(string name) =>
        SummaryFields.Find(Encoding.UTF8.GetBytes(name)) is { Merge: not Merge.Address } field
        && field != SummaryFields.Custom
        && field != SummaryFields.Lists
            ? field
            : CustomFields.FieldNamed(name);
}
