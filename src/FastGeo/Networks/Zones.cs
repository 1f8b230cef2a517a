using FastGeo.Addresses;
using FastGeo.Common;
using FastGeo.Databases;
using FastGeo.Mmdb;
using FastGeo.Policies;

namespace FastGeo.Networks;

/// <summary>A range of addresses within which each of a policy's address conditions has the same result.</summary>
/// <param name="Last">The zone's last address. A zone starts right after the previous zone.</param>
/// <param name="CandidateRules">
/// The rules that can decide the verdict in the zone, or null if the zone is never listed.
/// </param>
/// <param name="BorrowsFromIPv4">
/// True if a database with no record for an address in the zone uses the record of the embedded IPv4 address.
/// </param>
internal sealed record Zone(UInt128 Last, CandidateRules? CandidateRules, bool BorrowsFromIPv4)
{
    /// <summary>
    /// Whether the answer for these records comes from an embedded IPv4 address, and so varies within the range.
    /// </summary>
    public bool DependsOnIPv4(ReadOnlySpan<long> offsets) => BorrowsFromIPv4 && offsets.Contains(-1);
}

/// <summary>
/// Splits an address family into zones for one policy, by sweeping over the boundaries of the policy's ranges.
/// </summary>
internal sealed class Zones(Policy policy, IReadOnlyList<MmdbReader> readers)
{
    // Most zones have the same few sets of candidate rules. Sharing the objects lets those zones share cached verdicts.
    private readonly Dictionary<string, CandidateRules> _candidatesByKey = [];

    public Queue<Zone> Of(bool isIPv6)
    {
        List<AddressRange> borrowing = isIPv6 ? [.. EmbeddedIPv4.RangesIn(readers)] : [];
        var end = isIPv6 ? UInt128.MaxValue : uint.MaxValue;
        var boundaries = BoundariesOf(borrowing.Append(AddressRange.Mapped), isIPv6);

        // For each rule, the number of its address conditions that fail at the current address. The sweep starts
        // outside all ranges, where every condition that is not negated fails.
        var failing = Array.ConvertAll(policy.Rules, rule => rule.Conditions.OnAddress.Count(each => !each.IsNegated));
        var holding = new SortedSet<int>(Enumerable.Range(0, failing.Length).Where(rule => failing[rule] == 0));

        Queue<Zone> zones = [];
        UInt128 first = 0;
        while (boundaries.TryDequeue(out var change, out var address) && address <= end)
        {
            Pacer.CountItem();
            if (address > first)
                AddZone(last: address - 1);
            first = address;
            if (change.Delta == 0)
                continue;

            failing[change.Rule] += change.Delta;
            if (failing[change.Rule] == 0)
                holding.Add(change.Rule);
            else
                holding.Remove(change.Rule);
        }

        AddZone(end);
        return zones;

        void AddZone(UInt128 last)
        {
            var candidates = AddressRange.Mapped.Contains(last) ? null : CandidatesOf(holding);
            zones.Enqueue(new(last, candidates, borrowing.Exists(range => range.Contains(last))));
        }
    }

    // Returns each address at which a zone starts, with the change that happens there. The plainRanges add boundaries
    // without affecting any rule.
    private PriorityQueue<Change, UInt128> BoundariesOf(IEnumerable<AddressRange> plainRanges, bool isIPv6)
    {
        PriorityQueue<Change, UInt128> boundaries = new();
        foreach (var range in plainRanges)
            Add(range, onEntry: default);

        foreach (var (index, rule) in policy.Rules.Index())
        {
            foreach (var condition in rule.Conditions.OnAddress)
            {
                foreach (var range in condition.Networks.RangesOf(isIPv6))
                    Add(range, new(index, Delta: condition.IsNegated ? 1 : -1));
            }
        }

        return boundaries;

        void Add(AddressRange range, Change onEntry)
        {
            Pacer.CountItem();
            boundaries.Enqueue(onEntry, range.First);
            if (range.Last < UInt128.MaxValue)
                boundaries.Enqueue(onEntry with { Delta = -onEntry.Delta }, range.Last + 1);
        }
    }

    private CandidateRules CandidatesOf(SortedSet<int> holding)
    {
        List<Rule> rules = [];
        foreach (var index in holding)
        {
            rules.Add(policy.Rules[index]);
            if (!rules[^1].Conditions.Fields.Any())
                break;
        }

        // The last rule has no conditions on fields, so only its verdict matters for the key.
        var key = $"{string.Join(',', rules.SkipLast(1).Select(rule => rule.Line))} {rules[^1].Allows}";
        if (!_candidatesByKey.ContainsKey(key))
            _candidatesByKey[key] = new(_candidatesByKey.Count + 1, [.. rules]);
        return _candidatesByKey[key];
    }

    /// <summary>How a rule's count of failing conditions changes.</summary>
    private readonly record struct Change(int Rule, int Delta);
}
