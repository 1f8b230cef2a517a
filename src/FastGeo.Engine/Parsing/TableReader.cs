namespace FastGeo.Parsing;

/// <summary>An error on one line of a table that makes the rest of the table unreadable.</summary>
internal sealed class TableException(long line, string cause) : FailureException($"line {line}: {cause}");

/// <summary>Streams the rows of a CSV-style table in bounded memory. Empty lines are rows too.</summary>
/// <param name="source">The table, in UTF-8 or another ASCII-compatible encoding, positioned after any BOM.</param>
/// <param name="separator">The character that separates cells.</param>
internal sealed class TableReader(Stream source, char separator)
{
    private const int MaxRowBytes = 1 << 20;

    private readonly LineReader _lines = new(source, LineEnds.Any, MaxRowBytes);

    /// <summary>The supported separators, most common first.</summary>
    public static IReadOnlyList<char> Separators { get; } = [',', ';', '\t', '|'];

    public TableRow Row { get; } = new(separator);

    /// <summary>The line on which the row starts.</summary>
    public long Line => _lines.FirstLine;

    /// <summary>
    /// Parses the first rows from the beginning of a table, stopping at any row that cannot be parsed.
    /// </summary>
    public static List<string[]> Sample(ReadOnlyMemory<byte> start, char separator, int maxRows)
    {
        List<string[]> rows = [];
        var table = new TableReader(new MemoryStream(start.ToArray()), separator);
        try
        {
            while (rows.Count < maxRows && table.Read())
                rows.Add(table.Row.Texts());
        }
        catch (TableException)
        {
            // The sample may be cut off inside a quoted cell.
        }

        return rows;
    }

    /// <summary>Moves to the next row, and returns whether there is one.</summary>
    /// <exception cref="TableException">The row is too long, or has a quote that never closes.</exception>
    public bool Read()
    {
        if (!_lines.Read())
            return false;

        var faults = Row.Split(_lines.Row);
        while ((faults & QuoteFaults.Unclosed) != 0)
        {
            if (!_lines.TryAddLine(out var line))
                throw new TableException(Line, "a quote never closes.");
            faults = Row.SplitContinuation(line);
        }

        if (_lines.LastLine > _lines.FirstLine)
            Row.Split(_lines.Row);
        return true;
    }
}
