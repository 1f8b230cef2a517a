using System.Numerics;
using System.Runtime.CompilerServices;
using FastGeo.Common;

namespace FastGeo.Mmdb.Tree;

/// <summary>Takes an IPv4 walk past as many as 22 bits, with no branch and in at most 4 MB.</summary>
/// <remarks>
/// A plain table of 22 bits would be 16 MB of mostly repeats, and would not stay in the processor's cache. So a
/// directory leads to a block for every 64 slots, which stores each run of equal slots once. Its first two words have a
/// bit for each slot at which the next run starts, which makes a slot's run a count of bits.
/// </remarks>
internal readonly struct IPv4Table
{
    private const int BlockBits = 6,
        BlockSlots = 1 << BlockBits,
        HeaderWords = 2,
        MaxWords = 1 << 20;

    private readonly ArraySegment<uint> _words;
    private readonly int _shift;

    public IPv4Table(SearchTree tree, bool inMemory)
    {
        _words = HugePages.Array<uint>((int)Math.Min(4 * ((long)tree.NodeCount + BlockSlots), MaxWords));
        var bits = Math.Clamp(BitOperations.Log2(tree.NodeCount) + 3, BlockBits, inMemory ? 22 : 10);
        while (!new Builder(tree, _words, bits).TryAdd(1 << bits, tree.IPv4Root, 0, default))
            bits--;
        _shift = 32 - bits;
    }

    public Shortcut this[uint address]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            var (words, slot) = (_words.Array!, address >> _shift);
            var block = PrefetchBlock(address);
            var starts = words[block] | ((ulong)words[block + 1] << 32);
            return new(words[block + HeaderWords + BitOperations.PopCount(starts << (int)~slot)]);
        }
    }

    /// <summary>Starts fetching an address's block, and returns where it is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int PrefetchBlock(uint address)
    {
        var block = _words.Offset + (int)_words.Array![_words.Offset + (int)(address >> _shift >> BlockBits)];
        CpuCache.Prefetch(ref _words.Array[block], 3);
        return block;
    }

    private ref struct Builder(SearchTree tree, Span<uint> words, int bits)
    {
        private readonly Span<uint> _words = words;
        private int _slot,
            _block,
            _used = 1 << (bits - BlockBits);

        /// <summary>Fills the next slots with what lies below a link. False if the table is full.</summary>
        public bool TryAdd(int slots, uint link, int depth, Shortcut above)
        {
            for (above = above.To(link, depth); slots > 1 && link < tree.NodeCount; above = above.To(link, depth))
            {
                var right = tree.Child(link, 1);
                if (!TryAdd(slots /= 2, tree.Child(link, 0), ++depth, above))
                    return false;
                link = right;
            }

            if (_used + HeaderWords >= _words.Length)
                return false;
            if (_slot % BlockSlots == 0)
                StartBlock(slots);
            else
                _words[_block + (_slot % BlockSlots / 32)] |= 1u << _slot;
            (_words[_used++], _slot) = (above.Packed, _slot + slots);
            return true;
        }

        // A run of many blocks needs only one.
        private void StartBlock(int slots)
        {
            (_block, _used) = (_used, _used + HeaderWords);
            _words.Slice(_block, HeaderWords).Clear();
            _words.Slice(_slot / BlockSlots, Math.Max(1, slots / BlockSlots)).Fill((uint)_block);
        }
    }
}
