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
    private readonly IReadOnlyList<NetworkColumns> _candidates;
    private readonly NetworkColumns _networks;

    /// <param name="header">The header's cells.</param>
    /// <param name="line">The header's line, for messages.</param>
    /// <param name="networks">The columns that could hold the networks. The first is used.</param>
    /// <exception cref="TableException">The header cannot be used.</exception>
    public TableLayout(string[] header, long line, IReadOnlyList<NetworkColumns> networks)
    {
        _names = NamesIn(header);
        _candidates = networks;
        _networks = networks[0];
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

    /// <summary>Warnings about columns that may not be read as the user expects.</summary>
    public IEnumerable<string> HeaderWarnings
    {
        get
        {
            if (_candidates.Count > 1)
            {
                yield return $"several columns hold networks, and {MessageText.Quoted(_names[_networks.First])} is used. "
                    + "To use another, name it network.";
            }

            var columns = _names.Zip(_fields).Where(column => column.Second is not null);
            var fields = columns.Select(column => (column.First, column.Second!)).ToList();
            foreach (var warning in ColumnHints.WarningsFor(fields))
                yield return warning;
        }
    }

    public static string[] NamesIn(string[] header) => Array.ConvertAll(header, CustomFields.Normalize);

    public override string? ParseRange(TableRow row, out AddressRange range) => _networks.Parse(row, out range);

    public override bool IsNetworkColumn(int column) => _networks.Contains(column);

    // Ignores blank rows, comments, and repeats of the header where files were concatenated.
    public override bool IsIgnored(TableRow row) =>
        row.IsBlank || row.Cell(0) is [(byte)'#', ..] || NamesIn(row.Texts()).AsSpan().SequenceEqual(_names);

    public override OverrideRecord RecordOf(TableRow row)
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
            if (text.StartsWith('"') && row.Written.IndexOf(" \""u8) >= 0 && text.Count('"') == 1)
                throw new BadRowException($"column {column + 1} has a space before its opening quote.");
            record.Set(field, text);
        }

        return record;
    }

    private static SummaryField FieldNamed(string name) =>
        SummaryFields.Find(Encoding.UTF8.GetBytes(name)) is { Merge: not Merge.Address } field
        && field != SummaryFields.Custom
        && field != SummaryFields.Lists
            ? field
            : CustomFields.FieldNamed(name);
}
