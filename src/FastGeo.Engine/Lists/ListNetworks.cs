using FastGeo.Addresses;
using FastGeo.Common;
using FastGeo.Databases;
using FastGeo.Mmdb;

namespace FastGeo.Lists;

/// <summary>The addresses on a list, or in one of its files.</summary>
internal sealed class ListNetworks
{
    private readonly PackedRanges _ranges = new();

    private ListNetworks(AddressRange[] networks)
    {
        Array.Sort(networks, Compare);
        List<AddressRange> merged = [];
        for (var i = 0; i < networks.Length; i++)
        {
            Pacer.CountItem();
            if (i == 0 || networks[i] != networks[i - 1])
                Count++;
            networks[i].AppendTo(merged);
        }

        foreach (var range in merged)
        {
            Pacer.CountItem();
            _ranges.Add(range);
        }
    }

    /// <summary>The number of different networks that were listed, before neighbours were merged.</summary>
    public int Count { get; private init; }

    /// <summary>The addresses, in order. No two ranges overlap or are adjacent.</summary>
    public IEnumerable<AddressRange> Ranges => _ranges.InOrder();

    // Only the lists of trusted proxies are searched by themselves, so the others are never unpacked.
    private AddressRange[] Unpacked => field ??= [.. Ranges];

    public static ListNetworks Of(IEnumerable<AddressRange> networks) => new([.. networks]);

    public static ListNetworks Union(IReadOnlyList<ListNetworks> parts) =>
        parts is [var only]
            ? only
            : new([.. parts.SelectMany(part => part.Ranges)]) { Count = parts.Sum(part => part.Count) };

    public bool Contains(MmdbAddress address)
    {
        var number = address.ToNumber();
        return new AddressRange(number, number).OverlapsAny(Unpacked);
    }

    public bool HasSameAddresses(ListNetworks other) => _ranges.HasSameAddresses(other._ranges);

    public Coverage Measure() => Coverage.Of(Ranges) with { Networks = Count };

    private static int Compare(AddressRange one, AddressRange other)
    {
        // This comparison is the only place where a long sort can yield.
        Pacer.CountItem();
        return one.First != other.First ? one.First.CompareTo(other.First) : one.Last.CompareTo(other.Last);
    }
}
