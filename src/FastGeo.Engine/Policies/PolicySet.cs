using System.Text;
using FastGeo.Diagnostics;
using FastGeo.Parsing;

namespace FastGeo.Policies;

/// <summary>
/// An active policy with its counts of allowed and denied checks. The counts survive a reload if the policy keeps its
/// name.
/// </summary>
internal sealed record CountedPolicy(Policy Policy, StripedCounters Counters)
{
    public void Count(bool allows) => Interlocked.Increment(ref Counters.Local[allows ? 1 : 0]);

    public long CountOf(bool allows) => Counters.Sum(allows ? 1 : 0);
}

/// <summary>The active policies. The set is immutable: a reload creates a new one.</summary>
internal sealed class PolicySet(CountedPolicy[] policies)
{
    public static PolicySet Empty { get; } = new([]);

    public IReadOnlyList<CountedPolicy> All => policies;

    /// <summary>Finds a policy by name, ignoring case. Returns null if there is none.</summary>
    public CountedPolicy? Named(ReadOnlySpan<byte> name)
    {
        foreach (var each in policies)
        {
            if (Ascii.EqualsIgnoreCase(name, each.Policy.Name))
                return each;
        }

        return null;
    }

    /// <summary>
    /// Creates the set that replaces this one. A policy whose name is in both sets keeps its counters.
    /// </summary>
    public PolicySet WithPolicies(IEnumerable<Policy> next) =>
        new([.. next.Select(policy => new CountedPolicy(policy, CountersOf(policy.Name)))]);

    /// <summary>Returns the names of the policies that were added, changed or removed since an earlier set.</summary>
    public List<string> ChangesSince(PolicySet earlier) =>
        [.. NamesNotIn(earlier).Union(earlier.NamesNotIn(this), NameRules.Comparer)];

    private IEnumerable<string> NamesNotIn(PolicySet other) =>
        from each in policies
        let counterpart = other.Named(Encoding.ASCII.GetBytes(each.Policy.Name))
        where counterpart is null || !each.Policy.HasSameRules(counterpart.Policy)
        select each.Policy.Name;

    private StripedCounters CountersOf(string name) => Named(Encoding.ASCII.GetBytes(name))?.Counters ?? new(count: 2);
}
