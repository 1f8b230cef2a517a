using System.Text;
using FastGeo.Enrichment.Forms;
using FastGeo.Summaries;

namespace FastGeo.Enrichment.Addresses;

/// <summary>Detects the table column or JSON member that holds the addresses, when <c>--column</c> is not given.</summary>
/// <typeparam name="TPlace">A column's index or a member's path.</typeparam>
/// <param name="kind">The noun for messages: "column" or "member".</param>
/// <param name="nameOf">Formats one column or member for a message.</param>
/// <param name="warnings">Is told when the addresses are taken from within longer text.</param>
internal sealed class AddressColumn<TPlace>(string kind, Func<TPlace, string> nameOf, InputWarnings warnings)
    where TPlace : notnull
{
    private const int MaxNamesShown = 10;

    private bool _hasPlace;

    /// <summary>
    /// Whether the detection is over. A column of longer text is only a stand-in, because a log's first lines may
    /// mention an address before any line has the member that is meant for it.
    /// </summary>
    public bool IsSettled { get; private set; }

    /// <summary>Looks at more values, and returns the column if that changes it. The result has one item or none.</summary>
    /// <param name="values">The values of some rows, each with its column index or JSON path.</param>
    /// <exception cref="UsageException">More than one column or member holds addresses.</exception>
    public IEnumerable<TPlace> Detect(IEnumerable<(TPlace Place, string Text)> values)
    {
        var columns = values
            .Where(value => !Scalars.IsPlaceholder(Encoding.UTF8.GetBytes(value.Text)))
            .GroupBy(value => value.Place, value => value.Text)
            .Select(texts => new Column(
                texts.Key,
                texts.Count(),
                texts.Count(WholeAddress.Is),
                texts.Count(WholeAddress.IsIn)
            ))
            .Where(column => column.WithAddress > 0)
            .ToList();

        var holders = HoldersAmong(columns);
        if (holders.Count > 1 && !_hasPlace)
        {
            var names = string.Join(", ", holders.Take(MaxNamesShown).Select(nameOf));
            throw new UsageException($"Several {kind}s hold addresses: {names}. Choose one with --column.");
        }

        IsSettled = holders.Count == 1;
        if (IsSettled)
            return holders;
        if (_hasPlace || columns.MaxBy(column => column.WithAddress) is not { } text)
            return [];

        _hasPlace = true;
        warnings.Once(
            InputWarning.AddressesInText,
            $"the addresses are taken from the text of the {kind} {nameOf(text.Place)}. --column chooses another."
        );
        return [text.Place];
    }

    // Prefers columns in which at least half of the values are addresses. A column with only a few counts if there is
    // no such column. But beside a column of messages with addresses, those few may be a visitor's choice of user name.
    private List<TPlace> HoldersAmong(List<Column> columns)
    {
        var holders = columns.FindAll(column => 2 * column.Addresses >= column.Values);
        if (holders.Count == 0)
        {
            var hasMessages = columns.Exists(column =>
                column.Addresses == 0 && 2 * column.WithAddress >= column.Values
            );
            holders = columns.FindAll(column =>
                column.Addresses > 0 && (!hasMessages || HeaderSearch.SuggestsAddresses(nameOf(column.Place)))
            );
        }

        return holders.ConvertAll(column => column.Place);
    }

    /// <summary>How many values a column has, how many are an address, and how many are or contain one.</summary>
    private sealed record Column(TPlace Place, int Values, int Addresses, int WithAddress);
}
