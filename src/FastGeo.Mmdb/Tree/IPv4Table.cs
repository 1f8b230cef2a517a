using System.Numerics;
using System.Runtime.CompilerServices;
using FastGeo.Common;

namespace FastGeo.Mmdb.Tree;

/// <summary>
/// A lookup table that skips up to the first 22 levels of an IPv4 tree walk. It is branch-free and uses at most 4 MB.
/// </summary>
/// <remarks>
/// A plain table indexed by 22 bits would take 16 MB, mostly repeated entries, and would not stay in the CPU cache. So
/// the table is compressed like the leaves of a Poptrie. A directory has one entry for every 64 slots, which points to
/// a block. A block holds a bitmap of the slots at which a new run of equal slots starts, followed by one entry for
/// each run. The index of a slot's run is the population count of the bitmap up to that slot.
/// </remarks>
internal readonly struct IPv4Table
{
    private const int BlockBits = 6;
    private const int BlockSlots = 1 << BlockBits;
    private const int BitmapWords = 2;
    private const int MaxWords = 1 << 20;
    private const int MaxBits = 22;

    // The directory, and then the blocks.
    private readonly ArraySegment<uint> _words;
    private readonly int _shift;

    public IPv4Table(SearchTree tree, bool isLarge)
    {
        var nodes = isLarge ? (long)tree.NodeCount : 0;
        _words = HugePages.Array<uint>((int)Math.Min(4 * (nodes + BlockSlots), MaxWords));

        // Index by as many address bits as possible, using one fewer each time the table does not fit.
        var bits = Math.Clamp(BitOperations.Log2((ulong)nodes) + 3, BlockBits, MaxBits);
        while (!TryBuild(tree, _words, bits))
            bits--;
        _shift = 32 - bits;
    }

    public Shortcut this[uint address]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            var words = _words.Array!;
            var slot = address >> _shift;
            var block = PrefetchBlock(address);
            var runStarts = words[block] | ((ulong)words[block + 1] << 32);

            // A shift uses only its count's low six bits, so this drops the bits of the later slots in the block.
            var run = BitOperations.PopCount(runStarts << (int)~slot);
            return new(words[block + BitmapWords + run]);
        }
    }

    /// <summary>Prefetches an address's block, and returns the block's index in the underlying array.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int PrefetchBlock(uint address)
    {
        var directoryEntry = _words.Offset + (int)(address >> _shift >> BlockBits);
        var block = _words.Offset + (int)_words.Array![directoryEntry];
        CpuCache.Prefetch(ref _words.Array[block], lines: 3);
        return block;
    }

    private static bool TryBuild(SearchTree tree, Span<uint> words, int bits) =>
        new Builder(tree, words, bits).TryAdd(1 << bits, tree.IPv4Root, depth: 0, above: default);

    /// <summary>
    /// Traverses the tree in address order, and adds one run for each leaf and for each node at the table's maximum
    /// depth.
    /// </summary>
    private ref struct Builder(SearchTree tree, Span<uint> words, int bits)
    {
        private readonly Span<uint> _words = words;
        private int _slot;
        private int _block;
        private int _used = 1 << (bits - BlockBits);

        /// <summary>Fills the next slots from the subtree under a link. Returns false if the table is full.</summary>
        public bool TryAdd(int slots, uint link, int depth, Shortcut above)
        {
            // Each left half is added by recursion, and each right half by the next pass of the loop.
            var shortcut = above.To(link, depth);
            while (slots > 1 && link < tree.NodeCount)
            {
                slots /= 2;
                depth++;
                var right = tree.Child(link, 1);
                var leftFits = TryAdd(slots, tree.Child(link, 0), depth, shortcut);
                if (!leftFits)
                    return false;
                link = right;
                shortcut = shortcut.To(link, depth);
            }

            if (_used + BitmapWords >= _words.Length)
                return false;
            if (_slot % BlockSlots == 0)
                StartBlock(slots);
            else
                _words[_block + (_slot % BlockSlots / 32)] |= 1u << _slot;
            _words[_used] = shortcut.Packed;
            _used++;
            _slot += slots;
            return true;
        }

        // A run of more than 64 slots would fill several identical blocks, so their directory entries share one block.
        private void StartBlock(int slots)
        {
            Pacer.CountItem();
            _block = _used;
            _used += BitmapWords;
            _words.Slice(_block, BitmapWords).Clear();
            _words.Slice(_slot / BlockSlots, Math.Max(1, slots / BlockSlots)).Fill((uint)_block);
        }
    }
}
