using System.Numerics;
using System.Runtime.CompilerServices;

namespace FastGeo.Mmdb.Tree;

/// <summary>
/// Tables that take a walk past the top of the tree in one step. An entry packs a link with the depth at which it
/// was reached. Where a link is too large to pack, the entry holds its nearest ancestor that fits.
/// </summary>
internal static class StartTable
{
    private const int DepthBits = 6;
    private const uint DepthMask = (1 << DepthBits) - 1;

    // In place of a depth: the rest of the entry is the start of a table for the next eight bits.
    private const uint Subtable = DepthMask;

    private const int IPv6RootBits = 16, SubtableBits = 8, IPv6Bits = 48, MaxSubtables = 3072;

    /// <summary>Up to 20 bits (4 MB), and fewer for a small tree.</summary>
    public static int IPv4Bits(uint nodeCount, bool inMemory) => Math.Clamp(BitOperations.Log2(nodeCount) + 1, 4, inMemory ? 20 : 10);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (uint Link, int Depth) Unpack(uint entry, uint root) => entry == 0 ? (root, 0) : (entry >> DepthBits, (int)(entry & DepthMask));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint FindIPv6(uint[] table, ulong high)
    {
        var entry = table[high >> (64 - IPv6RootBits)];
        for (high <<= IPv6RootBits; (entry & DepthMask) == Subtable; high <<= SubtableBits)
            entry = table[(entry >> DepthBits) + (high >> (64 - SubtableBits))];
        return entry;
    }

    public static uint[] ForIPv4(SearchTree tree, int bits)
    {
        var table = GC.AllocateUninitializedArray<uint>(1 << bits);
        Fill(tree, table, tree.IPv4Root, 0, 0);
        return table;
    }

    /// <summary>
    /// IPv6 is sparse, so a table for the first 16 bits leads on to tables of eight bits wherever the tree goes on.
    /// They are made level by level until their budget is spent.
    /// </summary>
    public static uint[] ForIPv6(SearchTree tree, bool inMemory)
    {
        var budget = inMemory ? (int)Math.Min(tree.NodeCount / 64, MaxSubtables) : 0;
        var table = new uint[(1 << IPv6RootBits) + (budget << SubtableBits)];
        var used = 1 << IPv6RootBits;
        Fill(tree, table.AsSpan(0, used), 0, 0, 0);
        for (int index = 0, level = IPv6RootBits; level < IPv6Bits; level += SubtableBits)
        {
            for (var levelEnd = used; index < levelEnd && used < table.Length; index++)
            {
                var (link, depth) = Unpack(table[index], 0);
                if (depth != level || link >= tree.NodeCount || link == tree.IPv4Root)
                    continue;
                Fill(tree, table.AsSpan(used, 1 << SubtableBits), link, depth, table[index]);
                table[index] = ((uint)used << DepthBits) | Subtable;
                used += 1 << SubtableBits;
            }
        }

        return table;
    }

    private static void Fill(SearchTree tree, Span<uint> entries, uint link, int depth, uint entry)
    {
        if (depth > 0 && link >> (32 - DepthBits) == 0)
            entry = (link << DepthBits) | (uint)depth;
        if (entries.Length == 1 || link >= tree.NodeCount)
        {
            entries.Fill(entry);
            return;
        }

        var half = entries.Length / 2;
        Fill(tree, entries[..half], tree.Child(link, 0), depth + 1, entry);
        Fill(tree, entries[half..], tree.Child(link, 1), depth + 1, entry);
    }
}
