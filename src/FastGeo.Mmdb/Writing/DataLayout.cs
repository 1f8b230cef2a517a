using System.Buffers;

namespace FastGeo.Mmdb.Writing;

/// <summary>
/// Lays values out as a data section. A repeated value is written as a pointer if the pointer is shorter.
/// </summary>
/// <param name="pool">The values.</param>
/// <param name="usesPointers">False for the metadata, because not every reader follows pointers there.</param>
internal sealed class DataLayout(ValuePool pool, bool usesPointers)
{
    private readonly ArrayBufferWriter<byte> _bytes = new();

    // Where each value was first written, by value number. A length of 0 means not written yet.
    private readonly (int Offset, int Length)[] _places = new (int, int)[pool.Count];

    // The offset, plus one, at which each value was written as a top-level record. 0 means not written yet.
    private readonly int[] _records = new int[pool.Count];

    public ReadOnlySpan<byte> Bytes => _bytes.WrittenSpan;

    /// <summary>Returns the offset of a record, and writes the record first if necessary.</summary>
    /// <remarks>
    /// The record is written even if an equal value is nested in another record, because maxminddb-golang's
    /// <c>Verify</c> rejects a tree that points into the middle of a record.
    /// </remarks>
    public int OffsetOf(int value)
    {
        if (_records[value] == 0)
        {
            _records[value] = _bytes.WrittenCount + 1;
            WriteInFull(value);
        }

        return _records[value] - 1;
    }

    private void Write(int value)
    {
        var (offset, length) = _places[value];
        if (usesPointers && length > Header.PointerLength((uint)offset))
            Header.WritePointer((uint)offset, _bytes);
        else
            WriteInFull(value);
    }

    private void WriteInFull(int value)
    {
        var start = _bytes.WrittenCount;
        _bytes.Write(pool.HeadOf(value));
        for (var child = 0; child < pool.ChildCountOf(value); child++)
            Write(pool.ChildOf(value, child));
        if (_places[value].Length == 0)
            _places[value] = (start, _bytes.WrittenCount - start);
    }
}
