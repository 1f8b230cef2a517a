using FastGeo.Addresses;
using FastGeo.Common;
using FastGeo.Mmdb;

namespace FastGeo.Networks;

/// <summary>
/// Sweeps the whole address space of several databases at once. Each step gives a range of addresses within which no
/// database's record changes.
/// </summary>
/// <remarks>IPv6 ranges that a file aliases to IPv4 are treated as having no record.</remarks>
internal sealed class AddressSweep
{
    private readonly Cursor[] _cursors;
    private readonly long[] _offsets;
    private UInt128 _first;
    private UInt128 _last;
    private bool _hasBegun;

    public AddressSweep(IEnumerable<MmdbReader> readers)
    {
        _cursors = [.. readers.Select(reader => new Cursor(reader))];
        _offsets = new long[_cursors.Length];
    }

    /// <summary>The current range. A range never crosses the end of the IPv4 address space.</summary>
    public AddressRange Range => new(_first, _last);

    /// <summary>The offset of each database's record for the current range, or -1 if it has none.</summary>
    public ReadOnlySpan<long> Offsets => _offsets;

    public bool MoveNext()
    {
        if (_last == UInt128.MaxValue)
            return false;

        var first = _hasBegun ? _last + 1 : 0;
        var last = first <= uint.MaxValue ? uint.MaxValue : UInt128.MaxValue;
        for (var i = 0; i < _cursors.Length; i++)
        {
            var cursor = _cursors[i];
            if (cursor.Last < first)
                cursor.Advance();

            var isInside = cursor.First <= first;
            _offsets[i] = isInside ? cursor.Offset : -1;

            var end = isInside ? cursor.Last : cursor.First - 1;
            if (end < last)
                last = end;
        }

        _first = first;
        _last = last;
        _hasBegun = true;
        return true;
    }

    /// <summary>Tracks one database's network that contains the sweep's position, or else its next network.</summary>
    private sealed class Cursor
    {
        private readonly IEnumerator<MmdbResult> _networks;

        public Cursor(MmdbReader reader)
        {
            _networks = reader.Networks().GetEnumerator();
            Advance();
        }

        public UInt128 First { get; private set; }

        public UInt128 Last { get; private set; }

        public long Offset { get; private set; }

        // After the last network, the cursor covers the rest of the address space with no record.
        public void Advance()
        {
            if (!_networks.MoveNext())
            {
                Last = UInt128.MaxValue;
                Offset = -1;
                return;
            }

            var network = _networks.Current;
            var first = network.Address.ToNumber();
            First = first;
            Last = Cidr.LastOf(first, (network.Address.IsIPv6 ? 128 : 32) - network.PrefixLength);
            Offset = network.Offset;
        }
    }
}
