using System.Text;
using FastGeo.Enrichment.Addresses;
using FastGeo.Enrichment.Forms;
using FastGeo.Formatting;
using FastGeo.Mmdb;
using FastGeo.Parsing;

namespace FastGeo.Enrichment.Rows;

/// <summary>Reads a table's titles, its header and its rows.</summary>
internal sealed class TableRows(TableShape shape, RowQueue queue)
{
    private const int MaxNamesShown = 20;

    private readonly ByteBuffer _written = new();

    /// <param name="source">The table.</param>
    /// <param name="column">The name or number of the address column from <c>--column</c>, or null.</param>
    /// <param name="keepsHeader">False to drop the header, when this table continues the previous one.</param>
    public void Read(Stream source, string? column, bool keepsHeader)
    {
        var index = column is null ? DetectAddressColumn(shape.Body) : IndexOf(column);
        using var table = new TableReader(source, shape.Separator);
        for (var row = 0; row < shape.TitleRows && table.Read(); row++)
            Add(table, RowRole.Title);
        if (shape.Header is not null && table.Read() && keepsHeader)
            Add(table, RowRole.Header);

        while (table.Read())
        {
            // If the sample had no address, the first row that has one determines the column.
            index ??= DetectAddressColumn([table.Texts()]);
            var address = index is { } chosen ? WholeAddress.Of(table.Cell(chosen)) : null;
            var isEmptyLine = address is null && table.CellCount <= 1 && !table.Written.Contains('"') && table.IsBlank;
            Add(table, isEmptyLine ? RowRole.EmptyLine : RowBatch.RoleFor(address), address);
        }
    }

    private void Add(TableReader row, RowRole role, MmdbAddress? address = null)
    {
        var written = _written.GetSpan(row.Written.Length)[..row.Written.Length];
        Encoding.Latin1.GetBytes(row.Written, written);
        var insertAt = LineReader.LengthWithoutEnding(written);
        queue.Current.Add(written, role, address, insertAt, missingCells: shape.Width - row.CellCount);
    }

    private int? DetectAddressColumn(IEnumerable<string[]> rows) =>
        AddressColumnDetector
            .Among(rows.SelectMany(row => row.Index()), "columns", NameOf)
            .Cast<int?>()
            .FirstOrDefault();

    private string NameOf(int index) =>
        shape.Header?.ElementAtOrDefault(index) is { Length: > 0 } name
            ? $"{MessageText.Quoted(name)} ({index + 1})"
            : $"{index + 1}";

    private int? IndexOf(string column)
    {
        var header = shape.Header ?? [];
        var named = header
            .Index()
            .Where(cell => HeaderSearch.IsNamed(cell.Item, column))
            .Select(cell => cell.Index)
            .ToList();
        if (named is [var only])
            return only;
        if (named.Count > 1)
        {
            throw new UsageException(
                $"Several columns have that name: {string.Join(", ", named.Select(NameOf))}. Give --column a number."
            );
        }

        // In a file with no rows, a missing column is not an error.
        if (header.Length == 0 && shape.Body.Count == 0)
            return null;

        var isNumber = Digits.TryParse(column, out int number);
        if (isNumber && number >= 1 && number <= shape.Width)
            return number - 1;

        var names = Enumerable.Range(0, header.Length).Take(MaxNamesShown).Select(NameOf);
        var choices =
            header.Length == 0
                ? $"The table has no header, and its columns are 1 to {shape.Width}."
                : $"The columns are {string.Join(", ", names)}.";
        throw new UsageException($"There is no column {MessageText.Quoted(column)}. {choices}");
    }
}
