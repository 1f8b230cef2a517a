using System.Numerics;
using System.Runtime.CompilerServices;
using FastGeo.Common;

namespace FastGeo.Mmdb.Tree;

/// <summary>Takes an IPv4 walk past as many as 22 bits, with no branch and in at most 4 MB.</summary>
/// <remarks>
/// A plain table of 22 bits would be 16 MB of mostly repeats, and would not stay in the processor's cache. So it is
/// compressed as the leaves of a Poptrie are. A directory leads to a block for every 64 slots. A block stores each run
/// of equal slots once, after a bitmap of the slots at which a new run starts. The number of a slot's run is then the
/// population count of that bitmap up to the slot.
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

        // It takes as many bits as fit.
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

    /// <summary>Starts fetching an address's block, and returns where it is.</summary>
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

    /// <summary>Goes through the tree in address order, and adds a run for each place where the table ends.</summary>
    private ref struct Builder(SearchTree tree, Span<uint> words, int bits)
    {
        private readonly Span<uint> _words = words;
        private int _slot;
        private int _block;
        private int _used = 1 << (bits - BlockBits);

        /// <summary>Fills the next slots with what lies below a link. False if the table is full.</summary>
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

        // A run of more than 64 slots would fill several blocks alike. Their directory entries all lead to this one.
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
