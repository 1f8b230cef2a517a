using System.Runtime.CompilerServices;
using FastGeo.Common;
using FastGeo.Mmdb.Data;
using FastGeo.Mmdb.Storage;

namespace FastGeo.Mmdb.Tree;

/// <summary>
/// The binary tree that maps an address to a record. Each node holds two links. A link less than the node count is a
/// node number, a link equal to the count means no record, and a greater link encodes a record's offset.
/// </summary>
internal sealed class SearchTree
{
    public const int SeparatorLength = 16;

    /// <summary>In an IPv6 tree, IPv4 lies at <c>::/96</c>.</summary>
    public const int IPv4Depth = 96;

    // How many cache lines to prefetch: the size of a typical subtree below the IPv4 table.
    private const int SubtreeLines = 4;

    private readonly ByteSource _source;
    private readonly DataSection _data;
    private readonly TailNodes? _tails;
    private readonly uint _storedNodes;
    private readonly int _nodeBytes;
    private readonly long _firstRecordLink;
    private readonly long _dataLength;
    private readonly IPv4Table _ipv4Table;
    private readonly IPv6Table _ipv6Table;

    public SearchTree(ByteSource source, MmdbMetadata metadata, DataSection data, bool hasLargeTables, TailNodes? tails)
    {
        _source = source;
        _data = data;
        _nodeBytes = metadata.NodeByteSize;
        _tails = tails;
        _storedNodes = (uint)metadata.NodeCount;
        NodeCount = _storedNodes + (tails?.Count ?? 0);
        _firstRecordLink = (long)NodeCount + SeparatorLength;
        _dataLength = data.Length;
        HasIPv6 = metadata.IPVersion == 6;
        for (var depth = 0; HasIPv6 && depth < IPv4Depth && IPv4Root < NodeCount; depth++)
            IPv4Root = Child(IPv4Root, 0);

        _ipv4Table = new(this, hasLargeTables);
        _ipv6Table = HasIPv6 && hasLargeTables ? new(this) : default;
    }

    public uint NodeCount { get; }

    public bool HasIPv6 { get; }

    public int AddressBits => HasIPv6 ? 128 : 32;

    /// <summary>The link to the root of the IPv4 subtree.</summary>
    public uint IPv4Root { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Child(uint node, uint bit)
    {
        if (node >= _storedNodes)
            return _tails!.Child(node, bit);

        // Both links are decoded and one is shifted out, as a branch on an address's bit cannot be predicted.
        var word = _source.Word(PositionOf(node));
        var links = _nodeBytes switch
        {
            6 => (word >> 40 << 32) | ((word >> 16) & 0xFF_FFFF),
            7 => (word >> 40 << 32) | ((word & (0xFUL << 36)) << 20) | ((word >> 8) & 0xFFF_FFFF),
            _ => word,
        };
        return (uint)(links << (int)(bit << 5) >> 32);
    }

    /// <summary>
    /// Returns the tree depth of an address's first bit: 96 for IPv4 in an IPv6 tree, and otherwise 0.
    /// </summary>
    public int DepthAbove(MmdbAddress address) => HasIPv6 && !address.IsIPv6 ? IPv4Depth : 0;

    public long PositionOf(uint node) => (long)node * _nodeBytes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public MmdbResult Lookup(MmdbAddress address)
    {
        // Most IPv4 lookups are resolved by the table alone. That path is short enough for the CPU to overlap the cache
        // misses of consecutive lookups.
        var shortcut = address.IsIPv6 ? default : _ipv4Table[(uint)(address.High >> 32)];
        DataSection? data = _data;
        var depth = shortcut.Depth;
        if (!TryGetOffset(shortcut.Link, out var offset))
        {
            var end = address.IsIPv6 ? WalkIPv6(address.High, address.Low) : WalkIPv4(address.High, shortcut);
            depth = end.Depth;
            if (!TryGetOffset(end.Link, out offset))
                data = end.Link == NodeCount ? null : throw BadLink(address, depth);
        }

        return new(data, offset, address, depth);
    }

    /// <summary>
    /// Prefetches for a batch of lookups in two passes: first the IPv4 table blocks, and then the tree nodes.
    /// </summary>
    public void Prefetch(ReadOnlySpan<MmdbAddress> addresses)
    {
        foreach (ref readonly var address in addresses)
        {
            if (!address.IsIPv6)
                _ipv4Table.PrefetchBlock((uint)(address.High >> 32));
        }

        foreach (ref readonly var address in addresses)
        {
            var shortcut =
                address.IsIPv6 && HasIPv6 ? _ipv6Table[address.High] : _ipv4Table[(uint)(address.High >> 32)];

            // If the table already resolves the lookup, prefetch the root. That is cheaper than a mispredicted branch.
            var node = shortcut.Link * (shortcut.Link < NodeCount ? 1u : 0);
            CpuCache.Prefetch(_source.Address + (nint)PositionOf(node), SubtreeLines);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public MmdbResult Leaf(uint link, MmdbAddress address, int depth) =>
        TryGetOffset(link, out var offset) ? new(_data, offset, address, depth) : throw BadLink(address, depth);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryGetOffset(uint link, out uint offset)
    {
        var wide = link - _firstRecordLink;
        offset = (uint)wide;
        return (ulong)wide < (ulong)_dataLength;
    }

    /// <summary>
    /// Creates the exception for a node with an invalid link: a link to another node when no address bits remain, or a
    /// link that points outside the data section.
    /// </summary>
    public MmdbFormatException BadLink(uint node, uint link) =>
        new(
            PositionOf(node),
            link < NodeCount
                ? $"at node {node} the search tree loops, or runs deeper than an address is long"
                : $"node {node} of the search tree points outside the data section"
        );

    // Repeats the walk to find the node with the invalid link, so that the lookup itself need not track that node.
    private MmdbFormatException BadLink(MmdbAddress address, int depth)
    {
        var depthAbove = DepthAbove(address);
        var bits = new UInt128(address.High, address.Low) >> depthAbove;
        uint node = 0;
        uint link = 0;
        for (var level = 0; level < depthAbove + depth && link < NodeCount; level++)
        {
            node = link;
            link = Child(node, (uint)(bits << level >> 127));
        }

        return BadLink(node, link);
    }

    private (uint Link, int Depth) WalkIPv4(ulong address, Shortcut shortcut)
    {
        var (link, depth) = shortcut.From(IPv4Root);
        return Descend(link, address << depth, depth, end: 32, SubtreeLines);
    }

    private (uint Link, int Depth) WalkIPv6(ulong high, ulong low)
    {
        if (!HasIPv6)
            throw new MmdbAddressFamilyException(new(high, low, isIPv6: true));
        var (link, depth) = _ipv6Table[high].From(root: 0);
        var halfway = Descend(link, high << depth, depth, end: 64, 3 * SubtreeLines);
        return halfway.Link < NodeCount ? Descend(halfway.Link, low, halfway.Depth, end: 128, lines: 0) : halfway;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (uint Link, int Depth) Descend(uint link, ulong bits, int depth, int end, int lines)
    {
        // A subtree's nodes are stored right after its root, so one prefetch overlaps the cache misses of the descent.
        if (link < NodeCount)
            CpuCache.Prefetch(_source.Address + (nint)PositionOf(link), lines);
        while (link < NodeCount && depth < end)
        {
            link = Child(link, (uint)(bits >> 63));
            bits <<= 1;
            depth++;
        }

        return (link, depth);
    }
}
