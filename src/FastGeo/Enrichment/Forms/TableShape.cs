using System.Text;
using FastGeo.Enrichment.Addresses;
using FastGeo.Parsing;

namespace FastGeo.Enrichment.Forms;

/// <summary>The layout of a table, inferred by parsing the start of an input with one candidate separator.</summary>
internal sealed class TableShape
{
    private const int MaxRows = 1000;

    private readonly string _text;
    private readonly List<string[]> _rows;
    private readonly int _usualWidth;
    private readonly int _addressRows;
    private readonly bool _hasNamedColumn;

    private TableShape(ReadOnlyMemory<byte> start, char separator, string? column)
    {
        Separator = separator;
        _text = Encoding.UTF8.GetString(start.Span);
        _rows = TableReader.Sample(start, separator, MaxRows);

        var withAddress = _rows.FindAll(row => row.Any(WholeAddress.Is));
        _addressRows = withAddress.Count;
        _usualWidth = UsualWidth(withAddress.Count > 0 ? withAddress : _rows);

        var headerRow = HeaderSearch.Find(_rows, _usualWidth, column);
        Header = headerRow is { } index ? _rows[index] : null;
        _hasNamedColumn = Header?.Any(cell => HeaderSearch.IsNamed(cell, column)) == true;
        TitleRows = headerRow ?? _rows.TakeWhile(IsTitle).Count();
        Body = _rows.Skip(headerRow + 1 ?? TitleRows).Where(row => row is not [""]).ToList();

        // Some programs end every row but the header with a separator.
        var hasUsualWidth = 2 * Body.Count(row => row.Length == _usualWidth) > Body.Count;
        Width = Header is null
            ? Body.Select(row => row.Length).DefaultIfEmpty(1).Max()
            : Math.Max(Header.Length, hasUsualWidth && Body.Count > 2 ? _usualWidth : 0);
    }

    public char Separator { get; }

    /// <summary>The number of rows above the header, or above the first data row if there is no header.</summary>
    public int TitleRows { get; }

    public string[]? Header { get; }

    /// <summary>The first rows of data.</summary>
    public IReadOnlyList<string[]> Body { get; }

    /// <summary>The number of original columns. Shorter rows are padded to this width before cells are added.</summary>
    public int Width { get; }

    /// <summary>
    /// Whether the input really looks like a table, and not like a log that happens to contain the separator.
    /// </summary>
    public bool LooksLikeTable => Header is null ? IsTableWithoutHeader : IsTableWithHeader;

    private bool IsTableWithHeader
    {
        get
        {
            if (_hasNamedColumn)
                return true;

            // A single column gives no evidence of a separator. Accept only the comma, which the added cells then use.
            if (Width == 1 && Separator != ',')
                return false;

            var isProse = Header!.Length > 1 && _text.Contains(string.Join($"{Separator} ", Header));
            if (_addressRows == 0)
                return !isProse && IsMostlyOfWidth(Header.Length);

            // A full header and a consistent width are enough, because the address column may hold mostly lists or
            // ranges instead of single addresses.
            var namesEveryColumn = Header.Length > 1 && Header.All(HeaderSearch.LooksLikeColumnName);
            if (namesEveryColumn && !isProse && IsMostlyOfWidth(Header.Length))
                return true;

            var areWholeCells = 2 * _addressRows >= Body.Count(row => FirstCellWithAddress(row) is not null);
            return areWholeCells && !(isProse && _usualWidth == 1);
        }
    }

    // Only the first cell that mentions an address counts in each row. A log line with a list of proxies also has bare
    // addresses between commas, but they come after the visitor's address, which is not a cell of its own.
    private bool IsTableWithoutHeader
    {
        get
        {
            var mentions = Body.Select(FirstCellWithAddress).OfType<string>().ToList();
            var areWholeCells = 2 * mentions.Count(WholeAddress.Is) > mentions.Count;
            return _usualWidth > 1 && areWholeCells && IsMostlyOfWidth(_usualWidth);
        }
    }

    /// <summary>
    /// Tries each separator and returns the most table-like result. The caller must check whether even that result
    /// looks like a table.
    /// </summary>
    public static TableShape BestGuess(ReadOnlyMemory<byte> start, string? column) =>
        TableReader
            .Separators.Select(separator => new TableShape(start, separator, column))
            .OrderByDescending(shape => shape.LooksLikeTable)
            .ThenByDescending(shape => shape.Header?.Length > 1)
            .ThenByDescending(shape => shape._addressRows)
            .ThenByDescending(shape => shape.Header?.Length ?? shape._usualWidth)
            .First();

    private static int UsualWidth(List<string[]> rows) =>
        rows.Where(row => row is not [""])
            .CountBy(row => row.Length)
            .OrderByDescending(width => width.Value)
            .ThenByDescending(width => width.Key)
            .FirstOrDefault(KeyValuePair.Create(1, 0))
            .Key;

    // Returns the first cell that contains an address, alone or within other text.
    private static string? FirstCellWithAddress(string[] row) =>
        Array.Find(row, cell => WholeAddress.Is(cell) || AddressFinder.Find(Encoding.UTF8.GetBytes(cell)) is not null);

    private static bool IsTitle(string[] row)
    {
        var isComment = row is [['#', ..], ..];
        var isOneCell = row.Count(cell => cell.Length > 0) <= 1;
        return (isComment || isOneCell) && !row.Any(WholeAddress.Is);
    }

    private bool IsMostlyOfWidth(int width) => 2 * Body.Count(row => row.Length == width) >= Body.Count;
}
