using FastGeo.Enrichment.Forms;
using FastGeo.Formatting;
using FastGeo.Mmdb;
using FastGeo.Parsing;

namespace FastGeo.Enrichment.Addresses;

/// <summary>Finds the address of each row of a table.</summary>
internal sealed class RowAddresses
{
    private const int MaxNamesShown = 20;

    private readonly string[] _header;
    private readonly AddressChoice _choice;
    private readonly AddressColumn<int>? _detector;
    private int? _index;

    /// <param name="header">The names of the columns. Empty if the table has none.</param>
    /// <param name="width">The number of columns.</param>
    /// <param name="column">The name or number of the address column, or null to detect it.</param>
    /// <param name="choice">Chooses within a cell, or within the whole row if it names no column.</param>
    /// <param name="warnings">Is told of a doubtful detection.</param>
    /// <exception cref="UsageException">The table has no such column.</exception>
    public RowAddresses(string[] header, int width, string? column, AddressChoice choice, InputWarnings warnings)
    {
        _header = header;
        _choice = choice;
        if (column is not null)
            _index = IndexOf(column, width);
        else if (!choice.SearchesWholeRow)
            _detector = new("column", NameOf, warnings);
    }

    /// <summary>Detects the address column in some rows, unless it is already known.</summary>
    /// <exception cref="UsageException">More than one column holds addresses.</exception>
    public void Detect(IEnumerable<string[]> rows)
    {
        foreach (var index in _detector?.Detect(rows.SelectMany(row => row.Index())) ?? [])
            _index = index;
    }

    public MmdbAddress? Of(TableRow row)
    {
        if (_choice.SearchesWholeRow)
            return _choice.InLine(row.Written);

        var address = InColumn(row);
        if (address is not null || _detector is not { IsSettled: false })
            return address;

        // The first rows had no column of addresses, so this row may be the first to show it.
        Detect([row.Texts()]);
        return InColumn(row);
    }

    private MmdbAddress? InColumn(TableRow row) => _index is { } index ? _choice.InCell(row.Cell(index)) : null;

    private string NameOf(int index) =>
        _header.ElementAtOrDefault(index) is { Length: > 0 } name
            ? $"{MessageText.Quoted(name)} ({index + 1})"
            : $"{index + 1}";

    private int IndexOf(string column, int width)
    {
        var named = Enumerable
            .Range(0, _header.Length)
            .Where(index => HeaderSearch.IsNamed(_header[index], column))
            .ToList();
        if (named is [var only])
            return only;
        if (named.Count > 1)
        {
            throw new UsageException(
                $"Several columns have that name: {string.Join(", ", named.Select(NameOf))}. Give --column a number."
            );
        }

        if (_choice.Number is { } number && number <= width)
            return number - 1;

        var names = Enumerable.Range(0, _header.Length).Take(MaxNamesShown).Select(NameOf);
        var choices =
            _header.Length == 0
                ? $"The table has no header, and its columns are 1 to {width}."
                : $"The columns are {string.Join(", ", names)}.";
        throw new UsageException($"There is no column {MessageText.Quoted(column)}. {choices}");
    }
}
