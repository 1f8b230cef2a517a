using System.Text;
using FastGeo.Enrichment.Addresses;
using FastGeo.Enrichment.Rows;
using FastGeo.Parsing;

namespace FastGeo.Enrichment.Forms;

/// <summary>The layout of a table, inferred by parsing the start of an input with one candidate separator.</summary>
internal sealed class TableShape
{
    private const int MaxRows = 1000;

    // "Mar 1 10:00:00 host program: 5" has this many words or more, and a date and time has fewer.
    private const int MinLogPrefixWords = 4;

    private readonly string _text;
    private readonly List<string[]> _rows;
    private readonly int _usualWidth;
    private readonly int _addressRows;

    // For each row that has one, the first cell that is or contains an address.
    private readonly List<string> _mentions;
    private readonly AddressChoice _choice;

    private TableShape(TextSample start, char separator, AddressChoice choice)
    {
        var sample = start.WholeLines.IsEmpty ? start.Bytes : start.WholeLines;
        Quotes = QuoteRules.Of(start, separator);
        _choice = choice;
        _text = Encoding.UTF8.GetString(sample.Span);
        _rows = RowsOf(sample, Quotes, start.IsWholeText);

        var withAddress = _rows.FindAll(row => row.Any(WholeAddress.Is));
        _addressRows = withAddress.Count;
        _usualWidth = UsualWidth(withAddress.Count > 0 ? withAddress : _rows);

        var headerRow = HeaderSearch.Find(_rows, _usualWidth, choice.Column);
        Header = headerRow is { } index ? _rows[index] : null;
        HasNamedColumn = Header?.Any(cell => HeaderSearch.IsNamed(cell, choice.Column)) == true;
        TitleRows = headerRow ?? _rows.TakeWhile(IsTitle).Count();
        Body = _rows.Skip(headerRow + 1 ?? TitleRows).Where(row => row is not [""]).ToList();

        _mentions = [.. Body.Select(row => Array.Find(row, WholeAddress.IsIn)).OfType<string>()];

        // Some programs end every row but the header with a separator, and some give the last column no name.
        var hasUsualWidth = 2 * Body.Count(row => row.Length == _usualWidth) > Body.Count;
        var hasEnoughRows = Body.Count > 2 || (_addressRows == 0 && _mentions.Count > 0);
        Width = Header is null
            ? Body.Select(row => row.Length).DefaultIfEmpty(1).Max()
            : Math.Max(Header.Length, hasUsualWidth && hasEnoughRows ? _usualWidth : 0);
    }

    public QuoteRules Quotes { get; }

    public char Separator => Quotes.Separator;

    /// <summary>Whether the header has the name that <c>--column</c> gives.</summary>
    public bool HasNamedColumn { get; }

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
            if (HasNamedColumn)
                return true;

            // A single column gives no evidence of a separator. Accept only the comma, which the added cells then use.
            if (Width == 1 && Separator != ',')
                return false;

            var isProse = Header!.Length > 1 && _text.Contains(string.Join($"{Separator} ", Header));
            if (_addressRows == 0)
                return !isProse && IsTableWithoutAddressColumn(Header);

            // A full header and a consistent width are enough, because the address column may hold mostly lists or
            // ranges instead of single addresses.
            var namesEveryColumn = Header.Length > 1 && Header.All(HeaderSearch.LooksLikeColumnName);
            if (namesEveryColumn && !isProse && IsMostlyOfWidth(Header.Length))
                return true;

            var areWholeCells = 2 * _addressRows >= _mentions.Count;
            return areWholeCells && !(isProse && _usualWidth == 1);
        }
    }

    // Only the first cell that mentions an address counts in each row. A log line with a list of proxies also has bare
    // addresses between commas, but they come after the visitor's address, which is not a cell of its own.
    private bool IsTableWithoutHeader
    {
        get
        {
            var areWholeCells = 2 * _mentions.Count(WholeAddress.Is) > _mentions.Count;
            var isTable =
                _usualWidth > 1 && (areWholeCells || HasMessagesOfSeveralLines) && IsMostlyOfWidth(_usualWidth);
            return isTable && (HasOneAddressColumn || !IsLikeLog);
        }
    }

    // Any other reading would cut such cells apart.
    private bool HasMessagesOfSeveralLines => 2 * _mentions.Count(cell => cell.Contains('\n')) > _mentions.Count;

    private bool HasOneAddressColumn
    {
        get
        {
            var columns = Body.SelectMany(row => row.Index())
                .Where(cell => WholeAddress.Is(cell.Item))
                .Select(cell => cell.Index + 1)
                .ToHashSet();
            return _choice.Number is > 0 and var number
                ? columns.Contains(number)
                : _choice.IsDefault && columns.Count <= 1;
        }
    }

    // A firewall's log has other cells for each protocol, and syslog puts its own words before the first cell.
    private bool IsLikeLog
    {
        get
        {
            var rows = Body.Where(row => row.Any(WholeAddress.Is)).ToList();
            var hasPrefix = rows.Count > 0 && rows.TrueForAll(row => row[0].Split(' ').Length >= MinLogPrefixWords);
            return hasPrefix || rows.Exists(row => row.Length != _usualWidth);
        }
    }

    /// <summary>
    /// Tries each separator and returns the most table-like result. The caller must check whether even that result
    /// looks like a table.
    /// </summary>
    public static TableShape BestGuess(TextSample start, AddressChoice choice) =>
        TableReader
            .Separators.Select(separator => new TableShape(start, separator, choice))
            .OrderByDescending(shape => shape.LooksLikeTable)
            .ThenByDescending(shape => shape.Header?.Length > 1)
            .ThenByDescending(shape => shape is { Header.Length: > 1, HasMessagesOfSeveralLines: true })
            .ThenByDescending(shape => shape._addressRows)
            .ThenByDescending(shape => shape.Header?.Length ?? shape._usualWidth)
            .First();

    private static List<string[]> RowsOf(ReadOnlyMemory<byte> sample, QuoteRules quotes, bool isWholeText)
    {
        // A quote that is open where the sample is cut off may still close, so its row cannot be judged.
        List<string[]> rows = [];
        var table = new LenientTableReader(new MemoryStream(sample.ToArray()), quotes);
        while (rows.Count < MaxRows && table.Read() && (isWholeText || !table.HasEndedInQuote))
            rows.Add(table.Row.Texts());
        return rows;
    }

    private static int UsualWidth(List<string[]> rows) =>
        rows.Where(row => row is not [""])
            .CountBy(row => row.Length)
            .OrderByDescending(width => width.Value)
            .ThenByDescending(width => width.Key)
            .FirstOrDefault(KeyValuePair.Create(1, 0))
            .Key;

    private static bool IsTitle(string[] row)
    {
        var isComment = row is [['#', ..], ..];
        var isOneCell = row.Count(cell => cell.Length > 0) <= 1;
        return (isComment || isOneCell) && !row.Any(WholeAddress.Is);
    }

    // No cell is an address here, so only the header can show that this is not a log such as "web-1  | Started".
    private bool IsTableWithoutAddressColumn(string[] header)
    {
        var isPadded =
            header is [var first, [_, ..] second, ..]
            && !_text.Contains($"{first}{Separator}{second}")
            && !_text.Contains($"\"{Separator}");
        if (_mentions.Count == 0)
            return (!isPadded || header.Any(HeaderSearch.SuggestsAddresses)) && IsMostlyOfWidth(header.Length);

        var isRepeatedInRows = Body.Any(row => row[0] == header[0] && row[0].Length > 0 && !row.SequenceEqual(header));
        return !isPadded
            && !isRepeatedInRows
            && (IsMostlyOfWidth(header.Length) || (header.Length > 1 && IsMostlyOfWidth(header.Length + 1)));
    }

    private bool IsMostlyOfWidth(int width) => 2 * Body.Count(row => row.Length == width) >= Body.Count;
}
