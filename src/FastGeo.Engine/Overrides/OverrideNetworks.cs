using System.Runtime.InteropServices;
using FastGeo.Addresses;
using FastGeo.Common;
using FastGeo.Mmdb;

namespace FastGeo.Overrides;

/// <summary>Collects a file's rows, so that the narrowest range wins regardless of the rows' order.</summary>
internal sealed class OverrideNetworks(MmdbWriter writer, BadRows badRows)
{
    private readonly List<Row> _rows = [];

    public int Count => _rows.Count;

    public void Add(AddressRange range, MmdbStoredValue record, long line) =>
        _rows.Add(new(range.Last - range.First, range.First, line, record));

    /// <summary>
    /// Inserts the rows from widest to narrowest, so that a narrower range overwrites its part of any wider one.
    /// </summary>
    public void InsertAll()
    {
        var rows = CollectionsMarshal.AsSpan(_rows);
        rows.Sort();

        Row? previous = null;
        foreach (var row in rows)
        {
            Pacer.CountItem();
            if (previous is { } earlier && row.ClashesWith(earlier))
            {
                var relation =
                    row.First == earlier.First ? "the same network" : "a range of the same size that overlaps it";
                badRows.Add(row.Line, $"line {earlier.Line} has {relation}, with other values.");
                continue;
            }

            Insert(row.Range, row.Record);
            previous = row;
        }
    }

    private void Insert(AddressRange range, MmdbStoredValue record)
    {
        if (!range.IsIPv6 || range.First > AddressRange.Mapped.Last)
        {
            writer.Insert(range.FirstAddress, range.LastAddress, record);
            return;
        }

        foreach (var part in range.WithoutIPv4())
            writer.Insert(part.FirstAddress, part.LastAddress, record);
    }

    private readonly record struct Row(UInt128 Width, UInt128 First, long Line, MmdbStoredValue Record)
        : IComparable<Row>
    {
        public AddressRange Range => new(First, First + Width);

        public bool ClashesWith(Row earlier) =>
            Width == earlier.Width && First <= earlier.Range.Last && Record != earlier.Record;

        public int CompareTo(Row other)
        {
            // Sorting a million rows is slow, and this comparison is the only place where the sort can yield.
            Pacer.CountItem();
            if (Width != other.Width)
                return other.Width.CompareTo(Width);
            return First != other.First ? First.CompareTo(other.First) : Line.CompareTo(other.Line);
        }
    }
}
