using System.Text;
using FastGeo.Summaries;

namespace FastGeo.Enrichment.Addresses;

/// <summary>Chooses the one column or member that holds addresses, where the user has named none.</summary>
internal static class AddressHolder
{
    private const int MaxNamed = 10;

    /// <summary>The place that holds addresses, if any does.</summary>
    /// <param name="values">Some rows' texts, each with its place.</param>
    /// <param name="kind">What places are called, in the plural.</param>
    /// <param name="nameOf">What a message calls one place.</param>
    /// <exception cref="UsageException">Several do.</exception>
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

        // An address that strays into a column of other text counts only if no column is mostly addresses.
        var mostly = places.FindAll(place => 2 * place.Count(isAddress => isAddress) >= place.Count());
        var holders = (mostly.Count > 0 ? mostly : places).ConvertAll(place => place.Key);
        if (holders.Count <= 1)
            return holders;

        var names = string.Join(", ", holders.Take(MaxNamed).Select(nameOf));
        throw new UsageException($"Several {kind} hold addresses: {names}. Choose one with --column.");
    }
}
