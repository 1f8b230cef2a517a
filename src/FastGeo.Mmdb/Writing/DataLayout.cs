using System.Buffers;

namespace FastGeo.Mmdb.Writing;

/// <summary>
/// Lays values out as a data section. One that is already there becomes a pointer, where that is shorter.
/// </summary>
/// <param name="pool">The values.</param>
/// <param name="usesPointers">False for the metadata, where not every reader follows them.</param>
internal sealed class DataLayout(ValuePool pool, bool usesPointers)
{
    private readonly ArrayBufferWriter<byte> _bytes = new();

    // Where each value was first written. A length of 0 means not yet.
    private readonly (int Offset, int Length)[] _places = new (int, int)[pool.Count];

    // Where each value stands as a record, plus one. 0 means not yet.
    private readonly int[] _records = new int[pool.Count];

    public ReadOnlySpan<byte> Bytes => _bytes.WrittenSpan;

    /// <summary>The offset of a record, which is written if it is not there yet.</summary>
    /// <remarks>
    /// It is written even if an equal value lies inside another record. maxminddb-golang's <c>Verify</c> refuses a
    /// tree that points into the middle of a record.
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
