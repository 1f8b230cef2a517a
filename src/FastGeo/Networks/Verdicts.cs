using FastGeo.Databases;
using FastGeo.Summaries;

namespace FastGeo.Networks;

/// <summary>Gives a policy's verdict for the records of a range.</summary>
internal sealed class Verdicts(DatabaseSet databases)
{
    // Each value is (CandidateRules.Number << 1) | verdict.
    private readonly OffsetCache _cache = new(databases.Searched.Count, valueWords: 1);
    private readonly Workspace _workspace = new();

    /// <summary>
    /// Returns whether the range is allowed, or null if its addresses get their verdicts from IPv4 addresses.
    /// </summary>
    public bool? Allows(Zone zone, ReadOnlySpan<long> offsets)
    {
        if (zone.CandidateRules is not { FixedVerdict: null } candidates)
            return zone.CandidateRules?.FixedVerdict;
        if (zone.DependsOnIPv4(offsets))
            return null;

        ref var cached = ref _cache.ValueFor(offsets, salt: candidates.Number)[0];
        if (cached >> 1 != candidates.Number)
        {
            var summary = databases.SummaryOf(offsets, candidates.Language, _workspace);
            cached = (uint)(candidates.Number << 1) | (candidates.Allows(summary, _workspace.Scratch) ? 1u : 0);
        }

        return (cached & 1) != 0;
    }
}
