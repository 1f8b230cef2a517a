using FastGeo.Addresses;
using FastGeo.Common;

namespace FastGeo.Lists;

/// <summary>The addresses on a list, or in one of its files.</summary>
/// <param name="Ranges">The addresses, in order. No two ranges overlap or are adjacent.</param>
/// <param name="Count">The number of different networks that were listed, before neighbours were merged.</param>
internal sealed record ListNetworks(AddressRange[] Ranges, int Count)
{
    public static ListNetworks Of(IEnumerable<AddressRange> networks)
    {
        var sorted = networks.ToArray();
        Array.Sort(sorted, Compare);

        var count = 0;
        List<AddressRange> merged = [];
        for (var i = 0; i < sorted.Length; i++)
        {
            Pacer.CountItem();
            if (i == 0 || sorted[i] != sorted[i - 1])
                count++;
            sorted[i].AppendTo(merged);
        }

        return new([.. merged], count);
    }

    public static ListNetworks Union(IReadOnlyList<ListNetworks> parts) =>
        parts is [var only]
            ? only
            : Of(parts.SelectMany(part => part.Ranges)) with
            {
                Count = parts.Sum(part => part.Count),
            };

    private static int Compare(AddressRange one, AddressRange other)
    {
        // This comparison is the only place where a long sort can yield.
        Pacer.CountItem();
        return one.First != other.First ? one.First.CompareTo(other.First) : one.Last.CompareTo(other.Last);
    }
}
