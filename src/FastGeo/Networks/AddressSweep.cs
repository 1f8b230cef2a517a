using FastGeo.Addresses;
using FastGeo.Common;
using FastGeo.Mmdb;

namespace FastGeo.Networks;

/// <summary>
/// Goes through all addresses of several databases together, by a sweep line: in runs over which none changes its
/// record.
/// </summary>
/// <remarks>The aliases of IPv4 in a file count as having no record.</remarks>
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

    /// <summary>The run. None lies on both sides of the end of IPv4.</summary>
    public AddressRange Range => new(_first, _last);

    /// <summary>Each database's record there, or -1.</summary>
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

    /// <summary>The network of one database that the sweep is in, or will come to next.</summary>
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

        // After the last network comes one that never ends, and has no record.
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
