using FastGeo.Addresses;
using FastGeo.Common;
using FastGeo.Mmdb;
using FastGeo.Policies;

namespace FastGeo.Networks;

/// <summary>
/// Sweeps all of IPv4 and then all of IPv6. Each step gives a range that lies in one of a policy's zones, and within
/// which no database's record changes.
/// </summary>
internal sealed class ZoneSweep
{
    private readonly AddressSweep _sweep;
    private readonly Zones _zonesOfPolicy;
    private readonly long[] _noRecords;
    private Queue<Zone> _zones;

    // The part of the sweep's range that has not been visited yet, or null once all of it has.
    private AddressRange? _rest;

    // The address sweep treats ::/96 as IPv4. This visits it a second time, as an IPv6 range with no records.
    private bool _isInIPv4Block;

    public ZoneSweep(Policy policy, IReadOnlyList<MmdbReader> readers)
    {
        _sweep = new(readers);
        _noRecords = [.. readers.Select(_ => -1L)];
        _zonesOfPolicy = new(policy, readers);
        _zones = _zonesOfPolicy.Of(isIPv6: false);
        Zone = _zones.Peek();
    }

    public AddressRange Range { get; private set; }

    public bool IsIPv6 { get; private set; }

    public Zone Zone { get; private set; }

    /// <summary>The offset of each database's record for the range, or -1 if it has none.</summary>
    public ReadOnlySpan<long> Offsets => _isInIPv4Block ? _noRecords : _sweep.Offsets;

    public bool MoveNext()
    {
        Pacer.CountItem();
        if ((_rest ?? NextRange()) is not { } rest)
            return false;

        Zone = _zones.Peek();
        var last = UInt128.Min(rest.Last, Zone.Last);
        if (last == Zone.Last)
            _zones.Dequeue();

        Range = new(rest.First, last);
        _rest = last == rest.Last ? null : new(last + 1, rest.Last);
        return true;
    }

    private AddressRange? NextRange()
    {
        _isInIPv4Block = _zones.Count == 0 && !IsIPv6;
        if (!_isInIPv4Block)
            return _sweep.MoveNext() ? _sweep.Range : null;

        IsIPv6 = true;
        _zones = _zonesOfPolicy.Of(isIPv6: true);
        return AddressRange.IPv4;
    }
}
