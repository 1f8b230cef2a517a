using System.Text;
using FastGeo.Common;
using FastGeo.Formatting;
using FastGeo.Mmdb;
using FastGeo.Parsing;

namespace FastGeo.Overrides;

/// <summary>
/// Reads a table or geofeed into a database writer. The format and the separator are detected from the start of the
/// file.
/// </summary>
internal sealed class OverrideTable
{
    public const int MaxRows = 20_000_000;

    private const int RowsPerReport = 1 << 14;

    private readonly MmdbWriter _writer;
    private readonly BadRows _badRows;
    private readonly OverrideNetworks _networks;

    // Many rows differ only in their network, so records are cached by the text of the other cells.
    private readonly Dictionary<string, MmdbStoredValue>.AlternateLookup<ReadOnlySpan<char>> _records = new Dictionary<
        string,
        MmdbStoredValue
    >().GetAlternateLookup<ReadOnlySpan<char>>();

    private readonly ByteBuffer _key = new();
    private readonly char[] _keyText = new char[RowLayout.MaxRowBytes];

    private bool _hasValues;

    private OverrideTable(MmdbWriter writer, BadRows badRows)
    {
        _writer = writer;
        _badRows = badRows;
        _networks = new(writer, badRows);
    }

    /// <summary>Inserts the valid rows into the writer, and records the invalid ones.</summary>
    /// <param name="source">The file, gzipped or not, in any encoding that <see cref="TextFile"/> can read.</param>
    /// <param name="writer">Receives the networks.</param>
    /// <param name="badRows">Receives the rows that are skipped.</param>
    /// <param name="progress">Periodically receives the number of rows read.</param>
    /// <exception cref="FailureException">The file as a whole cannot be used.</exception>
    public static void Read(Stream source, MmdbWriter writer, BadRows badRows, IProgress<double>? progress = null)
    {
        var start = new TextSample(TextFile.GunzipIfNeeded(source));
        start.ReadAll();
        var format = TableFormat.Of(start);

        var text = start.OpenWhole();
        var table = new TableReader(format.IsGeofeed ? GeofeedLayout.WithoutComments(text) : text, format.Separator);
        for (var row = 0; row <= format.HeaderRow; row++)
            _ = table.Read();

        RowLayout layout = format.IsGeofeed ? new GeofeedLayout() : LayoutOf(table, format, badRows);
        new OverrideTable(writer, badRows).ReadRows(table, layout, progress);
    }

    private static TableLayout LayoutOf(TableReader header, TableFormat format, BadRows badRows)
    {
        var layout = new TableLayout(header.Row.Texts(), header.Line, format.Networks);
        foreach (var warning in layout.HeaderWarnings)
            badRows.AddWarning(header.Line, warning);
        return layout;
    }

    private void ReadRows(TableReader table, RowLayout layout, IProgress<double>? progress)
    {
        while (table.Read())
        {
            if (_networks.Count == MaxRows)
            {
                throw new TableException(
                    table.Line,
                    $"the table is over the limit of {MessageText.Number(MaxRows)} rows."
                );
            }
            if (_networks.Count % RowsPerReport == 0)
                progress?.Report(_networks.Count);
            Pacer.CountItem();
            AddRow(table.Row, table.Line, layout);
        }

        if (_networks.Count == 0 && _badRows.Count > 0)
            throw new FailureException($"No row can be used. The first: {_badRows.Messages.First()}");
        _badRows.HasOnlyNetworks = _networks.Count > 0 && !_hasValues;
        _networks.InsertAll();
    }

    private void AddRow(TableRow row, long line, RowLayout layout)
    {
        if (layout.ParseRange(row, out var range) is { } problem)
        {
            if (!layout.IsIgnored(row))
                _badRows.Add(line, $"the network cannot be read. {problem}");
            return;
        }

        try
        {
            var key = KeyOf(row, layout);
            if (!_records.TryGetValue(key, out var record))
            {
                var fields = layout.RecordOf(row);
                record = _writer.Store(fields.ToMap());
                _records[key] = record;
                _hasValues |= fields.HasValue;
                if (layout.WarningFor(row, fields) is { } warning)
                    _badRows.AddWarning(line, warning);
            }

            _networks.Add(range, record, line);
        }
        catch (BadRowException error)
        {
            _badRows.Add(line, error.Message);
        }
    }

    private ReadOnlySpan<char> KeyOf(TableRow row, RowLayout layout)
    {
        if (row.Written.Length > RowLayout.MaxRowBytes)
            throw new BadRowException($"the row is over the limit of {RowLayout.MaxRowBytes / 1024} KB.");

        // Cells are separated by the byte 0xFF, which never occurs in UTF-8 and so cannot be in a valid cell.
        _key.Clear();
        for (var column = 0; column < row.CellCount; column++)
        {
            if (!layout.IsNetworkColumn(column))
                _key.Append(row.Cell(column)).Append('\u00FF');
        }

        var length = Encoding.Latin1.GetChars(_key.Span, _keyText);
        return _keyText.AsSpan(0, length);
    }
}
