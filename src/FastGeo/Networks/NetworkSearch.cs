using FastGeo.Common;
using FastGeo.Databases;

namespace FastGeo.Networks;

/// <summary>
/// Finds all addresses to which a policy gives the requested verdict, in one sweep over the databases and the policy's
/// zones (see <see cref="Zone"/>).
/// </summary>
/// <remarks>
/// Some IPv6 addresses, such as 6to4's, use the records of the IPv4 address that they embed. Listing them would repeat
/// the whole IPv4 list, so they are included only where the verdict does not depend on the IPv4 records.
/// </remarks>
internal sealed class NetworkSearch
{
    private const int RangesPerStep = 4096;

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
        _verdicts = new(databases.Searched.Count);
        _sweep = new(databases.Searched.Select(database => database.Reader));
        var zones = new Zones(query.Policy, databases);
        _ipv4Zones = zones.Of(isIPv6: false);
        _ipv6Zones = zones.Of(isIPv6: true);

        // The sweep treats ::/96 as IPv4, so handle it here as an IPv6 range, which has no records of its own.
        AddMatches(0, uint.MaxValue, offsets: [-1], isIPv6: true);
    }

    /// <summary>The number of address ranges examined so far.</summary>
    public long Progress { get; private set; }

    /// <summary>The results for each requested family. They are complete only after the last step.</summary>
    public FoundRanges[] Found => [.. new[] { _ipv4, _ipv6 }.Where(family => _query.Wants(family.IsIPv6))];

    public bool HasFoundAny => Found.Any(family => family.Count > 0);

    /// <summary>The memory used by the ranges found so far, in bytes.</summary>
    public long FoundBytes => _ipv4.Bytes + _ipv6.Bytes;

    /// <summary>Runs a short part of the search, and returns whether more remains.</summary>
    public bool Step()
    {
        for (var i = 0; i < RangesPerStep; i++)
        {
            if (!_sweep.MoveNext())
                return false;

            var range = _sweep.Range;
            if (_query.Wants(range.IsIPv6))
                AddMatches(range.First, range.Last, _sweep.Offsets, range.IsIPv6);
            else if (range.IsIPv6)
                return false;
            else
                Pacer.CountItem();
        }

        Progress += RangesPerStep;
        return true;
    }

    // Splits a range at zone boundaries, and adds the parts that get the requested verdict.
    private void AddMatches(UInt128 first, UInt128 last, ReadOnlySpan<long> offsets, bool isIPv6)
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
