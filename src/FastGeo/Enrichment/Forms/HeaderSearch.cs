using System.Text;
using FastGeo.Enrichment.Addresses;
using FastGeo.Summaries;

namespace FastGeo.Enrichment.Forms;

/// <summary>
/// Finds a table's header row, and distinguishes it from title rows above it and from data rows without an address.
/// </summary>
internal static class HeaderSearch
{
    private const int MaxNameLength = 64;

    private static readonly string[] AddressWords = ["ip", "addr", "host", "client", "remote", "src", "source"];

    /// <summary>Returns the index of the header row, or null if there is none.</summary>
    /// <param name="rows">The table's first rows.</param>
    /// <param name="usualWidth">How many cells most rows have.</param>
    /// <param name="column">The value of <c>--column</c>, or null.</param>
    public static int? Find(List<string[]> rows, int usualWidth, string? column)
    {
        var addressCells =
            from row in rows.Index()
            from cell in row.Item.Index()
            where WholeAddress.Is(cell.Item)
            group row.Index by cell.Index into ofColumn
            orderby ofColumn.Count() descending
            select (Column: ofColumn.Key, FirstRow: ofColumn.First());

        foreach (var (addressColumn, firstRow) in addressCells)
            return FindAboveAddresses(rows[..firstRow], addressColumn, usualWidth, column);
        return FindWithoutAddresses(rows, column);
    }

    public static bool IsNamed(string cell, string? column) => cell.Equals(column, StringComparison.OrdinalIgnoreCase);

    public static bool LooksLikeColumnName(string cell) =>
        cell.Length is > 0 and <= MaxNameLength && !char.IsAsciiDigit(cell[0]) && !cell.Contains(':');

    public static bool SuggestsAddresses(string name) =>
        AddressWords.Any(word => name.Contains(word, StringComparison.OrdinalIgnoreCase));

    private static int? FindAboveAddresses(List<string[]> rows, int addressColumn, int usualWidth, string? column)
    {
        var candidates =
            from row in rows.Index()
            let cells = row.Item
            where cells.Length > addressColumn && cells.Length >= Math.Min(usualWidth, 2)
            where CanBeAddressColumnName(cells[addressColumn]) && !IsComment(cells) && !cells.Any(WholeAddress.Is)
            orderby cells.Any(cell => IsNamed(cell, column)) descending, Math.Min(
                cells.Count(LooksLikeColumnName),
                usualWidth
            ) descending, SuggestsAddresses(cells[addressColumn]) descending, cells.Length
                == usualWidth descending, IsAboveEmptyRow(rows, row.Index)
            select (int?)row.Index;
        return candidates.FirstOrDefault();
    }

    // Finds the header when no cell in the sample is an address. A row that contains the --column name wins. Otherwise
    // the first row with several non-empty cells is the header if they all look like column names. A table with one
    // column has a header only if its first cell suggests addresses, as "ip" does.
    private static int? FindWithoutAddresses(List<string[]> rows, string? column)
    {
        var named = rows.FindIndex(row => row.Any(cell => IsNamed(cell, column) && !cell.All(char.IsAsciiDigit)));
        if (named >= 0)
            return named;

        var first = rows.FindIndex(row => row.Count(cell => cell.Length > 0) > 1);
        if (first >= 0)
            return rows[first].All(cell => cell.Length == 0 || LooksLikeColumnName(cell)) ? first : null;

        var isOneColumn =
            rows is [[var name], ..] && LooksLikeColumnName(name) && !name.Contains(' ') && SuggestsAddresses(name);
        return isOneColumn ? 0 : null;
    }

    private static bool CanBeAddressColumnName(string cell)
    {
        var text = Encoding.UTF8.GetBytes(cell);
        var hasLetter = cell.Any(each => char.IsAsciiLetter(each) || !char.IsAscii(each));
        return hasLetter && !Scalars.IsPlaceholder(text) && AddressFinder.First(text) is null;
    }

    private static bool IsComment(string[] row) => row is [['#', ' ', ..]];

    private static bool IsAboveEmptyRow(List<string[]> rows, int index) =>
        index + 1 < rows.Count && rows[index + 1].All(cell => cell.Length == 0);
}
