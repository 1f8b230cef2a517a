using FastGeo.Formatting;

namespace FastGeo.Addresses;

/// <summary>Ranges in ascending order, with adjacent ranges merged.</summary>
/// <remarks>
/// Lists and search results stay in memory for long, so each range is packed into about five bytes. A range is
/// stored as two numbers: its gap from the previous range, and its size. These are usually a small number times a power
/// of two, so each is written as one byte for the exponent and then a varint.
/// </remarks>
internal class PackedRanges
{
    private const int VarintBits = 7;
    private const byte MoreFollows = 1 << VarintBits;

    private readonly ByteBuffer _packed = new();

    // The address after the last range that was packed.
    private UInt128 _packedEnd;

    // The newest range stays unpacked, as the next may extend it.
    private AddressRange _newest;

    public int Count { get; private set; }

    public int Bytes => _packed.Capacity;

    /// <summary>Adds a range that lies after all the others.</summary>
    public void Add(AddressRange range)
    {
        if (Count > 0 && range.First - 1 == _newest.Last)
        {
            _newest = _newest with { Last = range.Last };
            return;
        }

        if (Count > 0)
        {
            Pack(_newest.First - _packedEnd);
            _packedEnd = _newest.Last + 1;
            Pack(_packedEnd - _newest.First);
        }

        _newest = range;
        Count++;
    }

    public bool HasSameAddresses(PackedRanges other) =>
        (Count, _newest) == (other.Count, other._newest) && _packed.Span.SequenceEqual(other._packed.Span);

    public IEnumerable<AddressRange> InOrder()
    {
        UInt128 end = 0;
        var position = 0;
        while (position < _packed.Length)
        {
            var first = end + Unpack(ref position);
            end = first + Unpack(ref position);
            yield return new(first, end - 1);
        }

        if (Count > 0)
            yield return _newest;
    }

    private void Pack(UInt128 number)
    {
        var power = number == 0 ? 0 : (int)UInt128.TrailingZeroCount(number);
        _packed.Append([(byte)power]);
        for (number >>= power; number >= MoreFollows; number >>= VarintBits)
            _packed.Append([(byte)((byte)number | MoreFollows)]);
        _packed.Append([(byte)number]);
    }

    private UInt128 Unpack(ref int position)
    {
        var bytes = _packed.Span;
        int shift = bytes[position++];
        UInt128 number = 0;
        while (true)
        {
            var next = bytes[position++];
            number |= (UInt128)(uint)(next & ~MoreFollows) << shift;
            if (next < MoreFollows)
                return number;
            shift += VarintBits;
        }
    }
}
