using FastGeo.Common;

namespace FastGeo.Networks;

/// <summary>
/// A direct-mapped cache of something that is computed from records, since many networks have the same records. Its
/// size is fixed, and a hit costs one memory read, whereas a dictionary would need three.
/// </summary>
/// <param name="databaseCount">The number of record offsets in a key.</param>
/// <param name="valueWords">The size of a value, in 32-bit words.</param>
internal sealed class OffsetCache(int databaseCount, int valueWords)
{
    private const int SlotBits = 19;

    // A slot holds each database's record offset, and then the value.
    private readonly ArraySegment<uint> _slots = EmptySlots(databaseCount + valueWords);

    /// <summary>Returns the value for some records, for the caller to fill in if it is all zeros.</summary>
    /// <param name="offsets">Each database's record offset, or -1.</param>
    /// <param name="salt">Gives the same records another slot. The caller must record it in the value.</param>
    public Span<uint> ValueFor(ReadOnlySpan<long> offsets, int salt = 0)
    {
        var slot = SlotOf(offsets, salt);
        var isHit = true;
        for (var i = 0; i < offsets.Length; i++)
        {
            isHit &= slot[i] == (uint)offsets[i];
            slot[i] = (uint)offsets[i];
        }

        var value = slot[databaseCount..];
        if (!isHit)
            value.Clear();
        return value;
    }

    private static ArraySegment<uint> EmptySlots(int slotLength)
    {
        var slots = HugePages.Array<uint>(slotLength << SlotBits);
        slots.AsSpan().Clear();
        return slots;
    }

    // Fibonacci hashing.
    private Span<uint> SlotOf(ReadOnlySpan<long> offsets, int salt)
    {
        var hash = (ulong)salt << 32;
        foreach (var offset in offsets)
            hash = (hash + (ulong)offset) * 0x9E3779B97F4A7C15;

        var slotLength = databaseCount + valueWords;
        return _slots.AsSpan((int)(hash >> (64 - SlotBits)) * slotLength, slotLength);
    }
}
