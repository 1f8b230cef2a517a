using System.Numerics;
using System.Runtime.CompilerServices;
using FastGeo.Storage;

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

    private const int IPv6RootBits = 16, SubtableBits = 8, IPv6Bits = 56, MaxSubtables = 3840;

    // Below this many nodes, a subtree is a few cache lines and gains nothing from a table.
    private const int MinSubtree = 64;

    /// <summary>Up to 20 bits (4 MB), and fewer for a small tree.</summary>
    public static int IPv4Bits(uint nodeCount, bool inMemory) => Math.Clamp(BitOperations.Log2(nodeCount) + 1, 4, inMemory ? 20 : 10);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (uint Link, int Depth) Unpack(uint entry, uint root) => entry == 0 ? (root, 0) : (entry >> DepthBits, (int)(entry & DepthMask));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint FindIPv6(ReadOnlySpan<uint> table, ulong high)
    {
        var entry = table[(int)(high >> (64 - IPv6RootBits))];
        for (high <<= IPv6RootBits; (entry & DepthMask) == Subtable; high <<= SubtableBits)
            entry = table[(int)((entry >> DepthBits) + (high >> (64 - SubtableBits)))];
        return entry;
    }

    public static ArraySegment<uint> ForIPv4(SearchTree tree, int bits)
    {
        var table = HugePages.Array<uint>(1 << bits);
        Fill(tree, table, tree.IPv4Root, 0, 0);
        return table;
    }

    /// <summary>
    /// IPv6 is sparse, so a table for the first 16 bits leads on to tables of eight bits, given to the largest
    /// subtrees until 4 MB are spent. Writers number nodes depth first, which makes the gap to the next subtree's
    /// first node a subtree's size. In any other order the guess is poor, and the answers are still right.
    /// </summary>
    public static ArraySegment<uint> ForIPv6(SearchTree tree, bool inMemory)
    {
        var budget = inMemory ? (int)Math.Min(tree.NodeCount / MinSubtree, MaxSubtables) : 0;
        var table = HugePages.Array<uint>((1 << IPv6RootBits) + (budget << SubtableBits));
        var largest = new PriorityQueue<int, long>();
        var used = 0;
        AddTable(IPv6RootBits, 0, tree.NodeCount);
        while (used < table.Count && largest.TryDequeue(out var index, out var negatedSize))
        {
            var entry = table[index];
            table[index] = ((uint)used << DepthBits) | Subtable;
            AddTable(SubtableBits, entry, (entry >> DepthBits) - negatedSize);
        }

        return table;

        void AddTable(int bits, uint parent, long endNode)
        {
            var (root, rootDepth) = Unpack(parent, 0);
            var entries = table.AsSpan(used, 1 << bits);
            Fill(tree, entries, root, rootDepth, parent);
            for (var i = entries.Length - 1; i >= 0; i--)
            {
                var (link, depth) = Unpack(entries[i], 0);
                if (depth != rootDepth + bits || link >= tree.NodeCount || link == tree.IPv4Root)
                    continue;

                // The subtree at :: is IPv4's, which has a table of its own.
                if (depth < IPv6Bits && endNode - link >= MinSubtree && used + i > 0)
                    largest.Enqueue(used + i, link - endNode);
                endNode = link;
            }

            used += entries.Length;
        }
    }

    private static void Fill(SearchTree tree, Span<uint> entries, uint link, int depth, uint entry)
    {
        for (; ; depth++)
        {
            if (depth > 0 && link >> (32 - DepthBits) == 0)
                entry = (link << DepthBits) | (uint)depth;
            if (entries.Length == 1 || link >= tree.NodeCount)
                break;

            var half = entries.Length / 2;
            var right = tree.Child(link, 1);
            Fill(tree, entries[..half], tree.Child(link, 0), depth + 1, entry);
            entries = entries[half..];
            link = right;
        }

        if (entries.Length == 1)
            entries[0] = entry;
        else
            entries.Fill(entry);
    }
}
