using System.Numerics;
using FastGeo.Addresses;
using FastGeo.Common;
using FastGeo.Databases;
using FastGeo.Fields;
using FastGeo.Mmdb;

namespace FastGeo.Lists;

/// <summary>
/// Builds all the lists into one database in memory, so that a lookup walks one more tree however many lists there are.
/// Each record has the names of the lists that an address is on, and their flags.
/// </summary>
internal sealed class ListDatabase
{
    private const string Name = "lists";
    private const long CacheBudget = 1 << 20;

    // A privacy relay's addresses are in data centres, but its users are ordinary visitors.
    private const string RelayFlag = "is_relay";
    private static readonly string[] FlagsThatRelaysLack = ["is_hosting", "is_vpn"];

    private readonly IReadOnlyList<LoadedList> _lists;
    private readonly MmdbWriter _writer = new(Name);

    // A set of lists is a number with one bit for each list.
    private readonly Dictionary<BigInteger, MmdbStoredValue> _records = [];

    private ListDatabase(IReadOnlyList<LoadedList> lists) => _lists = lists;

    public static Database Build(IReadOnlyList<LoadedList> lists)
    {
        var builder = new ListDatabase(lists);
        builder.InsertAll();
        return new(Name, builder._writer.ToReader(), CacheBudget);
    }

    // The addresses at which a list starts or stops applying, in order.
    private static IEnumerable<UInt128> BoundariesOf(LoadedList list)
    {
        foreach (var range in list.Networks.Ranges)
        {
            yield return range.First;
            if (range.Last < UInt128.MaxValue)
                yield return range.Last + 1;
        }
    }

    // Sweeps over the boundaries of all the lists in order. Between two boundaries, the set of lists stays the same.
    private void InsertAll()
    {
        var cursors = _lists.Select(list => BoundariesOf(list).GetEnumerator()).ToArray();
        var next = new PriorityQueue<int, UInt128>();
        for (var list = 0; list < cursors.Length; list++)
            Advance(list);

        BigInteger current = 0;
        UInt128 first = 0;
        while (next.TryDequeue(out var list, out var boundary))
        {
            Pacer.CountItem();
            if (boundary > first)
                Insert(new(first, boundary - 1), current);
            first = boundary;
            current ^= BigInteger.One << list;
            Advance(list);
        }

        Insert(new(first, UInt128.MaxValue), current);

        void Advance(int list)
        {
            if (cursors[list].MoveNext())
                next.Enqueue(list, cursors[list].Current);
        }
    }

    private void Insert(AddressRange range, BigInteger lists)
    {
        if (lists.IsZero)
            return;
        if (!_records.TryGetValue(lists, out var record))
            _records[lists] = record = _writer.Store(RecordOf(lists));
        foreach (var part in range.ByFamily())
            _writer.Insert(part.FirstAddress, part.LastAddress, record);
    }

    private Dictionary<string, object> RecordOf(BigInteger set)
    {
        var members = _lists.Where((_, index) => !(set >> index).IsEven).Select(list => list.Definition).ToList();
        var flags = members.Select(list => list.Flag).OfType<string>().ToHashSet();
        if (flags.Contains(RelayFlag))
            flags.ExceptWith(FlagsThatRelaysLack);

        var record = flags.ToDictionary(flag => flag, object (_) => true);
        record[SummaryFields.ListsKey] = members.ConvertAll(object (list) => list.Name);
        return record;
    }
}
