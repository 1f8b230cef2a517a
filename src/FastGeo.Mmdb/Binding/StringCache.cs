using System.Runtime.CompilerServices;
using FastGeo.Mmdb.Data;

namespace FastGeo.Mmdb.Binding;

/// <summary>
/// Reuses the strings that many records share, such as countries' names. They are found by offset, so each reader has
/// its own cache.
/// </summary>
/// <remarks>Threads share it without a lock. An entry is immutable, and a lost write only costs a later miss.</remarks>
internal sealed class StringCache
{
    private const int SlotBits = 12;
    private const int MaxLength = 128;

    // Only one miss in this many is stored. So rare strings seldom evict common ones, and most die young.
    private const int MissesPerStore = 16;

    [ThreadStatic]
    private static int t_misses;

    private readonly Entry?[] _slots = new Entry[1 << SlotBits];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public string Get(DataSection data, Field field)
    {
        ref var slot = ref _slots[((uint)field.Payload * 0x9E3779B1) >> (32 - SlotBits)];

        // In a damaged file, two strings of different lengths can start at one offset.
        return slot is { } entry && entry.Offset == field.Payload && entry.Size == field.Size
            ? entry.Text
            : Decode(data, field, ref slot);
    }

    private static string Decode(DataSection data, Field field, ref Entry? slot)
    {
        var text = data.GetString(field);
        t_misses++;
        if (field.Size <= MaxLength && (slot is null || t_misses % MissesPerStore == 0))
            Volatile.Write(ref slot, new(field.Payload, field.Size, text));
        return text;
    }

    private sealed record Entry(long Offset, uint Size, string Text);
}
