using System.Text;
using FastGeo.Diagnostics;

namespace FastGeo.Policies;

/// <summary>A policy in force, with its counts, which outlast reloads for as long as its name does.</summary>
internal sealed record CountedPolicy(Policy Policy, StripedCounters Counters)
{
    public void Count(bool allows) => Interlocked.Increment(ref Counters.Local[allows ? 1 : 0]);

    public long CountOf(bool allows) => Counters.Sum(allows ? 1 : 0);
}

/// <summary>The policies in force. It never changes: a reload makes the next one.</summary>
internal sealed class PolicySet(CountedPolicy[] policies)
{
    public static PolicySet Empty { get; } = new([]);

    public IReadOnlyList<CountedPolicy> All => policies;

    /// <summary>The policy with a name, in any letter case.</summary>
    public CountedPolicy? Named(ReadOnlySpan<byte> name)
    {
        foreach (var each in policies)
        {
            if (Ascii.EqualsIgnoreCase(name, each.Policy.Name))
                return each;
        }

        return null;
    }

    /// <summary>A set of other policies, in which those with a name from this set keep their counts.</summary>
    public PolicySet FollowedBy(IEnumerable<Policy> next) =>
        new([.. next.Select(policy => new CountedPolicy(policy, CountersOf(policy.Name)))]);

    private StripedCounters CountersOf(string name) => Named(Encoding.ASCII.GetBytes(name))?.Counters ?? new(count: 2);
}
