using System.Runtime.CompilerServices;
using FastGeo.Common;

namespace FastGeo.Mmdb.Tree;

/// <summary>Takes an IPv6 walk past the top of the tree, and past the top of its largest subtrees.</summary>
/// <remarks>
/// IPv6 is sparse, so a table for the first 16 bits leads on to tables of eight bits, given to the largest
/// subtrees until 4 MB are spent. Writers number nodes depth first, which makes the gap to the next subtree's
/// first node a subtree's size. In any other order the guess is poor, and the answers are still right.
/// </remarks>
internal readonly struct IPv6Table
{
    private const int RootBits = 16,
        SubtableBits = 8,
        MaxBits = 56,
        MaxSubtables = 3840;

    // In place of a depth: the link is where a table for the next eight bits starts.
    private const int Subtable = Shortcut.MaxDepth;

    // Below this many nodes, a subtree is a few cache lines and gains nothing from a table.
    private const int MinSubtree = 64;

    private readonly ArraySegment<Shortcut> _entries;

    public IPv6Table(SearchTree tree, bool inMemory)
    {
        var budget = inMemory ? (int)Math.Min(tree.NodeCount / MinSubtree, MaxSubtables) : 0;
        var table = _entries = HugePages.Array<Shortcut>((1 << RootBits) + (budget << SubtableBits));
        var largest = new PriorityQueue<int, long>();
        var used = 0;
        AddTable(RootBits, default, tree.NodeCount);
        while (used < table.Count && largest.TryDequeue(out var index, out var negatedSize))
        {
            var parent = table[index];
            table[index] = new((uint)used, Subtable);
            AddTable(SubtableBits, parent, parent.Link - negatedSize);
        }

        void AddTable(int bits, Shortcut parent, long endNode)
        {
            var entries = table.AsSpan(used, 1 << bits);
            Fill(tree, entries, parent.Link, parent.Depth, parent);
            for (var i = entries.Length - 1; i >= 0; i--)
            {
                var (link, depth) = entries[i].From(0);
                if (depth != parent.Depth + bits || link >= tree.NodeCount || link == tree.IPv4Root)
                    continue;

                // The subtree at :: is IPv4's, which has a table of its own.
                if (depth < MaxBits && endNode - link >= MinSubtree && used + i > 0)
                    largest.Enqueue(used + i, link - endNode);
                endNode = link;
            }

            used += entries.Length;
        }
    }

    /// <summary>The shortcut for the first half of an address.</summary>
    public Shortcut this[ulong high]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            var entries = _entries.AsSpan();
            var entry = entries[(int)(high >> (64 - RootBits))];
            for (high <<= RootBits; entry.Depth == Subtable; high <<= SubtableBits)
                entry = entries[(int)(entry.Link + (high >> (64 - SubtableBits)))];
            return entry;
        }
    }

    private static void Fill(SearchTree tree, Span<Shortcut> entries, uint link, int depth, Shortcut above)
    {
        for (above = above.To(link, depth); entries.Length > 1 && link < tree.NodeCount; above = above.To(link, depth))
        {
            var (half, right) = (entries.Length / 2, tree.Child(link, 1));
            Fill(tree, entries[..half], tree.Child(link, 0), ++depth, above);
            entries = entries[half..];
            link = right;
        }

        if (entries.Length == 1)
            entries[0] = above;
        else
            entries.Fill(above);
    }
}
