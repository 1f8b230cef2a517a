using FastGeo.Enrichment.Addresses;
using FastGeo.Parsing;
using FastGeo.Summaries;

namespace FastGeo.Enrichment.Rows;

/// <summary>Reads a table whose cells may hold what a visitor wrote, including quotes that nobody escaped.</summary>
/// <remarks>
/// A quote that is still open at the end of its line either starts a cell of several lines, or is just text. It is
/// text if it never closes, or if two of these three signs hold:
/// <list type="bullet">
/// <item>The table is not CSV, so its writer may never quote at all.</item>
/// <item>The cell would be malformed, or very long.</item>
/// <item>The lines that the cell would take in look like rows.</item>
/// </list>
/// </remarks>
/// <param name="source">The table.</param>
/// <param name="rules">What the table's start says about its quotes.</param>
/// <param name="warnings">Is told of quotes that the user should look at.</param>
internal sealed class LenientTableReader(Stream source, QuoteRules rules, InputWarnings? warnings = null)
{
    private const int MaxUsualCellBytes = 1 << 20;

    private readonly LineReader _lines = new(source, rules.LineEnds, InputReader.MaxRowBytes);
    private readonly TableRow _line = new(rules.Separator);
    private readonly List<int> _addressColumns = [];

    // The lines before this one were already searched for the end of a cell. Not searching again keeps the time linear.
    private long _firstUnsearchedLine;

    public TableRow Row { get; } = new(rules.Separator);

    /// <summary>Whether the text ended inside a quote.</summary>
    public bool HasEndedInQuote { get; private set; }

    /// <summary>Moves to the next row, and returns whether there is one.</summary>
    /// <exception cref="TableException">The row is too long.</exception>
    public bool Read()
    {
        if (!_lines.Read())
            return false;

        var faults = Row.Split(_lines.Row);
        if ((faults & QuoteFaults.Unclosed) != 0)
        {
            var isCell = _lines.FirstLine >= _firstUnsearchedLine && TryReadToEndOfCell(faults);
            Row.Split(_lines.Row);
            if (isCell)
                return true;

            if (rules.IsCsv)
            {
                warnings?.Once(
                    InputWarning.UnclosedQuote,
                    $"a quote on line {_lines.FirstLine} is not closed, so it is read as text."
                );
            }
        }

        if (rules.LineWidth is { } width && (!rules.IsCsv || faults != QuoteFaults.None))
            Row.IgnoreQuotesToFit(width);
        return true;
    }

    // Adds lines to the row until its quote closes. If the quote proves to be text, the row stays one line.
    private bool TryReadToEndOfCell(QuoteFaults faults)
    {
        _line.SplitIgnoringQuotes(_lines.Row);
        _addressColumns.Clear();
        _addressColumns.AddRange(Enumerable.Range(0, _line.CellCount).Where(HasAddressAt));
        var areAllFull = IsFullLine();
        var repeatsAddressColumn = false;
        var isMalformed = (faults & QuoteFaults.TextAfterQuote) != 0;

        while (_lines.TryAddLine(out var line))
        {
            faults = _line.SplitContinuation(line);
            var isClosed = (faults & QuoteFaults.Unclosed) == 0;
            isMalformed |= (faults & QuoteFaults.TextAfterQuote) != 0 || _lines.Row.Length > MaxUsualCellBytes;

            _line.SplitIgnoringQuotes(line);
            areAllFull &= IsFullLine();
            repeatsAddressColumn |= _line.CellCount > 1 && _addressColumns.Exists(HasAddressAt);
            var looksLikeRows = repeatsAddressColumn || (areAllFull && (isClosed || isMalformed));

            var isText = rules.IsCsv ? isMalformed && looksLikeRows : isMalformed || looksLikeRows;
            if (isText)
                return KeepFirstLine();
            if (!isClosed)
                continue;

            if (repeatsAddressColumn)
            {
                warnings?.Once(
                    InputWarning.RowsInCell,
                    $"lines {_lines.FirstLine} to {_lines.LastLine} look like rows, but quotes make them one. --format text reads each line by itself."
                );
            }

            return true;
        }

        HasEndedInQuote = true;
        return KeepFirstLine();
    }

    private bool KeepFirstLine()
    {
        _firstUnsearchedLine = _lines.LastLine;
        _lines.KeepFirstLine();
        return false;
    }

    private bool HasAddressAt(int column) => WholeAddress.Of(_line.Cell(column).Trim((byte)'"')) is not null;

    // With only two columns, any line with one separator would count. Then a cell must be an address or stand for one.
    private bool IsFullLine() =>
        _line.CellCount >= rules.LineWidth
        && (
            rules.LineWidth > 2
            || Enumerable
                .Range(0, _line.CellCount)
                .Any(column => HasAddressAt(column) || Scalars.IsPlaceholder(_line.Cell(column)))
        );
}
