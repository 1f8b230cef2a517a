using System.Text;
using FastGeo.Summaries;

namespace FastGeo.Enrichment.Addresses;

/// <summary>
/// Chooses the table column or JSON member that holds the addresses, when <c>--column</c> is not given.
/// </summary>
internal static class AddressColumnDetector
{
    private const int MaxNamesShown = 10;

    /// <summary>Returns the one column or member that holds addresses, or an empty sequence if none does.</summary>
    /// <param name="values">The values in a sample of rows, each with its column index or JSON path.</param>
    /// <param name="kind">The plural noun for the error message: "columns" or "members".</param>
    /// <param name="nameOf">Formats one column or member for the error message.</param>
    /// <exception cref="UsageException">More than one column or member holds addresses.</exception>
    public static IEnumerable<TPlace> Among<TPlace>(
        IEnumerable<(TPlace Place, string Text)> values,
        string kind,
        Func<TPlace, string> nameOf
    )
    {
        var places = values
            .Where(value => !Scalars.IsPlaceholder(Encoding.UTF8.GetBytes(value.Text)))
            .GroupBy(value => value.Place, value => WholeAddress.Is(value.Text))
            .Where(place => place.Contains(true))
            .ToList();

        // Prefer columns in which at least half of the values are addresses. A column with only a few addresses among
        // other text is a candidate only if there is no such column.
        var mostly = places.FindAll(place => 2 * place.Count(isAddress => isAddress) >= place.Count());
        var holders = (mostly.Count > 0 ? mostly : places).ConvertAll(place => place.Key);
        if (holders.Count <= 1)
            return holders;

        var names = string.Join(", ", holders.Take(MaxNamesShown).Select(nameOf));
        throw new UsageException($"Several {kind} hold addresses: {names}. Choose one with --column.");
    }
}
