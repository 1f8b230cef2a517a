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
internal sealed class NetworkSearch(NetworkQuery query, DatabaseSet databases)
{
    private const int RangesPerStep = 4096;

    private readonly ZoneSweep _sweep = new(query.Policy, [.. databases.Searched.Select(database => database.Reader)]);
    private readonly Verdicts _verdicts = new(databases);
    private readonly FoundRanges _ipv4 = new(isIPv6: false);
    private readonly FoundRanges _ipv6 = new(isIPv6: true);

    /// <summary>The number of address ranges examined so far.</summary>
    public long Progress { get; private set; }

    /// <summary>The results for each requested family. They are complete only after the last step.</summary>
    public FoundRanges[] Found => [.. new[] { _ipv4, _ipv6 }.Where(family => query.Wants(family.IsIPv6))];

    public bool HasFoundAny => Found.Any(family => family.Count > 0);

    /// <summary>The memory used by the ranges found so far, in bytes.</summary>
    public long FoundBytes => _ipv4.Bytes + _ipv6.Bytes;

    /// <summary>Runs a short part of the search, and returns whether more remains.</summary>
    public bool Step()
    {
        for (var i = 0; i < RangesPerStep; i++)
        {
            if (!_sweep.MoveNext() || (_sweep.IsIPv6 && !query.Wants(isIPv6: true)))
                return false;
            if (query.Wants(_sweep.IsIPv6) && _verdicts.Allows(_sweep.Zone, _sweep.Offsets) == query.Allows)
                (_sweep.IsIPv6 ? _ipv6 : _ipv4).Add(_sweep.Range);
        }

        Progress += RangesPerStep;
        return true;
    }
}
