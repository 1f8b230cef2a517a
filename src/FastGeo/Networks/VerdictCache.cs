using FastGeo.Common;
using FastGeo.Summaries;

namespace FastGeo.Networks;

/// <summary>
/// A direct-mapped cache of verdicts, since many networks have the same records. Its size is fixed, and a hit costs one
/// memory read, whereas a dictionary would need three.
/// </summary>
internal sealed class VerdictCache(int databaseCount)
{
    private const int SlotBits = 19;

    // A slot holds each database's record offset, and then (CandidateRules.Number << 1) | verdict.
    private readonly ArraySegment<uint> _slots = EmptySlots(databaseCount + 1);
    private readonly Workspace _workspace = new();

    public bool Allows(CandidateRules candidates, ReadOnlySpan<long> offsets)
    {
        var slot = SlotOf(candidates, offsets);
        var isHit = slot[^1] >> 1 == candidates.Number;
        for (var i = 0; i < offsets.Length; i++)
        {
            isHit &= slot[i] == (uint)offsets[i];
            slot[i] = (uint)offsets[i];
        }

        if (!isHit)
            slot[^1] = (uint)(candidates.Number << 1) | (candidates.Allows(offsets, _workspace) ? 1u : 0);
        return (slot[^1] & 1) != 0;
    }

    private static ArraySegment<uint> EmptySlots(int slotLength)
    {
        var slots = HugePages.Array<uint>(slotLength << SlotBits);
        slots.AsSpan().Clear();
        return slots;
    }

    // Fibonacci hashing.
    private Span<uint> SlotOf(CandidateRules candidates, ReadOnlySpan<long> offsets)
    {
        var hash = (ulong)candidates.Number << 32;
        foreach (var offset in offsets)
            hash = (hash + (ulong)offset) * 0x9E3779B97F4A7C15;
        return _slots.AsSpan((int)(hash >> (64 - SlotBits)) * (databaseCount + 1), databaseCount + 1);
    }
}
