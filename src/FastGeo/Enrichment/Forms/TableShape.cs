using System.Text;
using FastGeo.Enrichment.Addresses;
using FastGeo.Parsing;

namespace FastGeo.Enrichment.Forms;

/// <summary>The start of an input, read as a table with one of the separators.</summary>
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

    /// <summary>How many rows stand above the header, or with none above the first row of data.</summary>
    public int TitleRows { get; }

    public string[]? Header { get; }

    /// <summary>The first rows of data.</summary>
    public IReadOnlyList<string[]> Body { get; }

    /// <summary>How many cells come before the added ones.</summary>
    public int Width { get; }

    /// <summary>Whether it is a table indeed, and not a log that has the separator here and there.</summary>
    public bool IsConvincing => Header is null ? IsTableWithoutHeader : IsTableWithHeader;

    private bool IsTableWithHeader
    {
        get
        {
            if (_hasNamedColumn)
                return true;

            // One column has no separator to go by, and gains commas.
            if (Width == 1 && Separator != ',')
                return false;

            var isProse = Header!.Length > 1 && _text.Contains(string.Join($"{Separator} ", Header));
            if (_addressRows == 0)
                return !isProse && IsMostlyOfWidth(Header.Length);

            // Its column of addresses may mostly hold lists or ranges.
            var namesEveryColumn = Header.Length > 1 && Header.All(HeaderSearch.IsLikeName);
            if (namesEveryColumn && !isProse && IsMostlyOfWidth(Header.Length))
                return true;

            var areWholeCells = 2 * _addressRows >= Body.Count(row => FirstMention(row) is not null);
            return areWholeCells && !(isProse && _usualWidth == 1);
        }
    }

    // A log's list of proxies has whole addresses between commas too, but after the visitor's.
    private bool IsTableWithoutHeader
    {
        get
        {
            var mentions = Body.Select(FirstMention).OfType<string>().ToList();
            var areWholeCells = 2 * mentions.Count(WholeAddress.Is) > mentions.Count;
            return _usualWidth > 1 && areWholeCells && IsMostlyOfWidth(_usualWidth);
        }
    }

    /// <summary>The reading that is most like a table, convincing or not.</summary>
    public static TableShape Likeliest(ReadOnlyMemory<byte> start, string? column) =>
        TableReader
            .Separators.Select(separator => new TableShape(start, separator, column))
            .OrderByDescending(shape => shape.IsConvincing)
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

    // The first cell that has an address anywhere in it.
    private static string? FirstMention(string[] row) =>
        Array.Find(row, cell => WholeAddress.Is(cell) || AddressFinder.Find(Encoding.UTF8.GetBytes(cell)) is not null);

    private static bool IsTitle(string[] row)
    {
        var isComment = row is [['#', ..], ..];
        var isOneCell = row.Count(cell => cell.Length > 0) <= 1;
        return (isComment || isOneCell) && !row.Any(WholeAddress.Is);
    }

    private bool IsMostlyOfWidth(int width) => 2 * Body.Count(row => row.Length == width) >= Body.Count;
}
