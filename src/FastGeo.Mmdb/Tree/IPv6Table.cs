using System.Runtime.CompilerServices;
using FastGeo.Common;

namespace FastGeo.Mmdb.Tree;

/// <summary>
/// A lookup table that lets an IPv6 walk skip the top levels of the tree and of its largest subtrees.
/// </summary>
/// <remarks>
/// This is a multibit trie. IPv6 is sparse, so a root table for the first 16 bits points to subtables of eight bits
/// each, which are assigned to the largest subtrees until 4 MB are used. Writers number nodes depth first, so a
/// subtree's size is estimated as the difference between its first node number and the next subtree's. With any other
/// node order the estimate is poor, but lookups are still correct.
/// </remarks>
internal readonly struct IPv6Table
{
    private const int RootBits = 16;
    private const int SubtableBits = 8;
    private const int MaxBits = 56;
    private const int MaxSubtables = 3840;

    // A special depth that marks an entry as pointing to a subtable instead of a node. The entry's Link is the index at
    // which the subtable for the next eight bits starts.
    private const int Subtable = Shortcut.MaxDepth;

    // Below this many nodes, a subtree is a few cache lines and gains nothing from a table.
    private const int MinSubtree = 64;

    private readonly ArraySegment<Shortcut> _entries;

    public IPv6Table(SearchTree tree)
    {
        var budget = (int)Math.Min(tree.NodeCount / MinSubtree, MaxSubtables);
        var table = HugePages.Array<Shortcut>((1 << RootBits) + (budget << SubtableBits));
        _entries = table;

        // The entries that are candidates for a subtable. PriorityQueue returns the smallest first, so sizes are
        // negated.
        var largest = new PriorityQueue<int, long>();
        var used = 0;
        AddTable(RootBits, default, tree.NodeCount);
        while (used < table.Count && largest.TryDequeue(out var index, out var negatedSize))
        {
            Pacer.Checkpoint();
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
                var hasSubtree = depth == parent.Depth + bits && link < tree.NodeCount;
                if (!hasSubtree || link == tree.IPv4Root)
                    continue;

                // The entry for :: contains the IPv4 subtree, which has its own table (IPv4Table).
                var leadsToIPv4 = used + i == 0;
                var size = endNode - link;
                if (depth < MaxBits && size >= MinSubtree && !leadsToIPv4)
                    largest.Enqueue(used + i, -size);
                endNode = link;
            }

            used += entries.Length;
        }
    }

    /// <summary>
    /// Gets the shortcut for the high 64 bits of an address. A default, empty table always returns the root.
    /// </summary>
    public Shortcut this[ulong high]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            var entries = _entries.AsSpan();
            if (entries.IsEmpty)
                return default;

            var entry = entries[(int)(high >> (64 - RootBits))];
            for (high <<= RootBits; entry.Depth == Subtable; high <<= SubtableBits)
                entry = entries[(int)(entry.Link + (high >> (64 - SubtableBits)))];
            return entry;
        }
    }

    private static void Fill(SearchTree tree, Span<Shortcut> entries, uint link, int depth, Shortcut above)
    {
        // Each left half is filled by recursion, and each right half by the next pass of the loop.
        var shortcut = above.To(link, depth);
        while (entries.Length > 1 && link < tree.NodeCount)
        {
            depth++;
            var half = entries.Length / 2;
            var right = tree.Child(link, 1);
            Fill(tree, entries[..half], tree.Child(link, 0), depth, shortcut);
            entries = entries[half..];
            link = right;
            shortcut = shortcut.To(link, depth);
        }

        // Most runs have one entry, and a direct write is cheaper than calling Span.Fill.
        if (entries.Length == 1)
            entries[0] = shortcut;
        else
            entries.Fill(shortcut);
    }
}
