using System.Text;
using FastGeo.Addresses;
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

    // How many rows are searched for the header, since a title and comments may come before it.
    private const int MaxHeaderSearchRows = 1000;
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
    /// <param name="source">The file, in any encoding that <see cref="TextFile"/> can read.</param>
    /// <param name="writer">Receives the networks.</param>
    /// <param name="badRows">Receives the rows that are skipped.</param>
    /// <param name="progress">Periodically receives the number of rows read.</param>
    /// <exception cref="FailureException">The file as a whole cannot be used.</exception>
    public static void Read(Stream source, MmdbWriter writer, BadRows badRows, IProgress<double>? progress = null)
    {
        var start = new TextSample(source);
        start.ReadAll();
        var (separator, headerRow) = DetectFormat(start);

        var text = start.OpenWhole();
        using var table = new TableReader(headerRow is null ? GeofeedLayout.WithoutComments(text) : text, separator);
        for (var row = 0; row <= headerRow; row++)
            _ = table.Read();

        RowLayout layout = headerRow is null ? new GeofeedLayout() : new TableLayout(table.Texts(), table.Line);
        new OverrideTable(writer, badRows).ReadRows(table, layout, progress);
    }

    // Detects the separator and the header row's index. HeaderRow is null for a geofeed, which has no header.
    private static (char Separator, int? HeaderRow) DetectFormat(TextSample start)
    {
        var lines = TextFile
            .Lines(start.WholeLines)
            .Select(line => Encoding.UTF8.GetString(TextFile.Trim(line.Span)))
            .ToList();
        if (start.IsWholeText && lines.TrueForAll(line => line.Length == 0))
            throw new FailureException("The file is empty. A table with no rows still needs its header.");

        var headers =
            from separator in TableReader.Separators
            from row in TableReader.Sample(start.WholeLines, separator, MaxHeaderSearchRows).Index()
            where TableLayout.IsHeader(row.Item)
            orderby row.Item.Length descending, row.Index
            select (separator, (int?)row.Index);
        if (headers.FirstOrDefault() is (_, not null) header)
            return header;

        var rows = lines.Select(line => line.Split('#')[0]).Where(line => line.Length > 0).ToList();
        foreach (var row in rows)
        {
            var end = row.IndexOfAny([.. TableReader.Separators]);
            var network = (end < 0 ? row : row[..end]).Trim('"', ' ');
            if (AddressRange.Parse(Encoding.UTF8.GetBytes(network), out _) is null && IsLikeGeofeed(rows[0]))
                return (end < 0 ? ',' : row[end], null);
        }

        return rows.Count == 0 && lines.Count > 0
            ? (',', null)
            : throw new FailureException(
                "No header names a column network, or start_ip and end_ip; and it is no geofeed or .mmdb file."
            );
    }

    // A first line of words and separators is probably a header without the required column names. Its columns could
    // mean anything, so such a file is not treated as a geofeed.
    private static bool IsLikeGeofeed(string firstLine)
    {
        var end = firstLine.IndexOfAny([.. TableReader.Separators]);
        return end <= 0
            || firstLine[..end].Any(char.IsAsciiDigit)
            || firstLine.StartsWith("ip_prefix", StringComparison.OrdinalIgnoreCase);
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
            AddRow(table, layout);
        }

        if (_networks.Count == 0 && _badRows.Count > 0)
            throw new FailureException($"No row can be used. The first: {_badRows.Messages.First()}");
        _badRows.HasOnlyNetworks = _networks.Count > 0 && !_hasValues;
        _networks.InsertAll();
    }

    private void AddRow(TableReader row, RowLayout layout)
    {
        if (layout.ParseRange(row, out var range) is { } problem)
        {
            if (!layout.IsIgnored(row))
                _badRows.Add(row.Line, $"the network cannot be read. {problem}");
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
                    _badRows.AddWarning(row.Line, warning);
            }

            _networks.Add(range, record, row.Line);
        }
        catch (BadRowException error)
        {
            _badRows.Add(row.Line, error.Message);
        }
    }

    private ReadOnlySpan<char> KeyOf(TableReader row, RowLayout layout)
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
