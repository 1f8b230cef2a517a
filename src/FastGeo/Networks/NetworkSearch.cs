using FastGeo.Common;
using FastGeo.Databases;

namespace FastGeo.Networks;

/// <summary>
/// Finds all addresses to which a policy gives a verdict, in one sweep over the databases and its zones.
/// </summary>
/// <remarks>
/// An IPv6 address that borrows an IPv4 one's records would repeat the whole IPv4 list. So it is found only where its
/// verdict does not depend on them.
/// </remarks>
internal sealed class NetworkSearch
{
    private const int SegmentsPerStep = 4096;

    private readonly NetworkQuery _query;
    private readonly AddressSweep _sweep;
    private readonly Queue<Zone> _ipv4Zones;
    private readonly Queue<Zone> _ipv6Zones;
    private readonly FoundRanges _ipv4 = new(isIPv6: false);
    private readonly FoundRanges _ipv6 = new(isIPv6: true);
    private readonly VerdictCache _verdicts;

    public NetworkSearch(NetworkQuery query, DatabaseSet databases)
    {
        _query = query;
        _verdicts = new(databases.All.Count);
        _sweep = new(databases.All.Select(database => database.Reader));
        var zones = new Zones(query.Policy, databases);
        _ipv4Zones = zones.Of(isIPv6: false);
        _ipv6Zones = zones.Of(isIPv6: true);

        // The sweep passes ::/96 as IPv4. As IPv6 it has no records of its own.
        Take(0, uint.MaxValue, offsets: [-1], isIPv6: true);
    }

    /// <summary>How many runs of addresses have been looked at.</summary>
    public long Progress { get; private set; }

    /// <summary>The families that were asked for, once the last step is done.</summary>
    public FoundRanges[] Found => [.. new[] { _ipv4, _ipv6 }.Where(family => _query.Wants(family.IsIPv6))];

    public bool HasFoundAny => Found.Any(family => family.Count > 0);

    /// <summary>The memory that the ranges found so far take.</summary>
    public long FoundBytes => _ipv4.Bytes + _ipv6.Bytes;

    /// <summary>Does a short part of the search, and returns whether more is left.</summary>
    public bool Step()
    {
        for (var i = 0; i < SegmentsPerStep; i++)
        {
            if (!_sweep.MoveNext())
                return false;

            var range = _sweep.Range;
            if (_query.Wants(range.IsIPv6))
                Take(range.First, range.Last, _sweep.Offsets, range.IsIPv6);
            else if (range.IsIPv6)
                return false;
            else
                Pacer.CountItem();
        }

        Progress += SegmentsPerStep;
        return true;
    }

    // Adds the parts of a run that get the verdict, zone by zone.
    private void Take(UInt128 first, UInt128 last, ReadOnlySpan<long> offsets, bool isIPv6)
    {
        var zones = isIPv6 ? _ipv6Zones : _ipv4Zones;
        while (true)
        {
            Pacer.CountItem();
            var zone = zones.Peek();
            var end = last < zone.Last ? last : zone.Last;
            if (VerdictIn(zone, offsets) == _query.Allows)
                (isIPv6 ? _ipv6 : _ipv4).Add(new(first, end));

            if (end == zone.Last)
                zones.Dequeue();
            if (end == last)
                return;
            first = end + 1;
        }
    }

    private bool? VerdictIn(Zone zone, ReadOnlySpan<long> offsets)
    {
        if (zone.CandidateRules is not { FixedVerdict: null } candidates)
            return zone.CandidateRules?.FixedVerdict;
        return zone.BorrowsFromIPv4 && offsets.Contains(-1) ? null : _verdicts.Allows(candidates, offsets);
    }
}
