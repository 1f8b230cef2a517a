using System.Runtime.CompilerServices;
using FastGeo.Mmdb.Data;
using FastGeo.Mmdb.Storage;

namespace FastGeo.Mmdb.Tree;

/// <summary>
/// The binary tree that leads from an address to a record. Each half of a node holds a link: below the node count
/// it is another node, at the count it means no record, and above it a record's offset.
/// </summary>
internal sealed class SearchTree
{
    public const int SeparatorLength = 16;
    public const int IPv4Depth = 96;

    private readonly ByteSource _source;
    private readonly DataSection _data;
    private readonly int _nodeBytes;
    private readonly ArraySegment<uint> _ipv4Table, _ipv6Table;
    private readonly int _ipv4TableShift;

    public SearchTree(ByteSource source, MmdbMetadata metadata, DataSection data)
    {
        (_source, _data, _nodeBytes, NodeCount) = (source, data, metadata.NodeByteSize, (uint)metadata.NodeCount);
        HasIPv6 = metadata.IPVersion == 6;
        for (var depth = 0; HasIPv6 && depth < IPv4Depth && IPv4Root < NodeCount; depth++)
            IPv4Root = Child(IPv4Root, 0);

        // Building a table reads a node for each entry, which through a file handle is a system call.
        var inMemory = source.Address != 0;
        var ipv4Bits = StartTable.IPv4Bits(NodeCount, inMemory);
        (_ipv4Table, _ipv4TableShift) = (StartTable.ForIPv4(this, ipv4Bits), 32 - ipv4Bits);
        _ipv6Table = HasIPv6 ? StartTable.ForIPv6(this, inMemory) : default;
    }

    public uint NodeCount { get; }

    public bool HasIPv6 { get; }

    /// <summary>The link that stands for all of IPv4.</summary>
    public uint IPv4Root { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Child(uint node, uint bit)
    {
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

    public long PositionOf(uint node) => (long)node * _nodeBytes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public MmdbResult Lookup(MmdbAddress address)
    {
        var (link, depth) = address.IsIPv6 ? WalkIPv6(address) : WalkIPv4((uint)(address.High >> 32));
        return link == NodeCount ? new(null, 0, address, depth) : Leaf(link, address, depth);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public MmdbResult Leaf(uint link, MmdbAddress address, int depth)
    {
        if (!TryGetOffset(link, out var offset))
            throw BadLink(address, depth);
        return new(_data, offset, address, depth);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryGetOffset(uint link, out uint offset)
    {
        var wide = (long)link - NodeCount - SeparatorLength;
        offset = (uint)wide;
        return (ulong)wide < (ulong)_data.Length;
    }

    /// <summary>The fault of a node whose link leads to a node where the address has ended, or to no record.</summary>
    public MmdbFormatException BadLink(uint node, uint link) => new(PositionOf(node), link < NodeCount
        ? $"at node {node} the search tree loops, or runs deeper than an address is long"
        : $"node {node} of the search tree points outside the data section");

    // Walks again to find the node at fault, so that the lookup itself need not remember it.
    private MmdbFormatException BadLink(MmdbAddress address, int depth)
    {
        var bits = new UInt128(address.High, address.Low);
        if (HasIPv6 && !address.IsIPv6)
            (bits, depth) = (bits >> IPv4Depth, depth + IPv4Depth);

        uint node = 0, link = 0;
        for (; depth > 0 && link < NodeCount; depth--, bits <<= 1)
            (node, link) = (link, Child(link, (uint)(bits >> 127)));
        return BadLink(node, link);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (uint Link, int Depth) WalkIPv4(uint address)
    {
        var (link, depth) = StartTable.Unpack(_ipv4Table.Array![_ipv4Table.Offset + (int)(address >> _ipv4TableShift)], IPv4Root);
        if (link >= NodeCount)
            return (link, depth);

        // A subtree's nodes follow its root, so the misses on the way down can overlap.
        _source.Prefetch(PositionOf(link), 4);
        for (; link < NodeCount && depth < 32; depth++)
            link = Child(link, address << depth >> 31);
        return (link, depth);
    }

    private (uint Link, int Depth) WalkIPv6(MmdbAddress address)
    {
        var table = HasIPv6 ? _ipv6Table.AsSpan() : throw new MmdbAddressFamilyException(address);
        var (link, depth) = StartTable.Unpack(StartTable.FindIPv6(table, address.High), 0);
        if (link < NodeCount)
            _source.Prefetch(PositionOf(link), 12);
        for (; link < NodeCount && depth < 64; depth++)
            link = Child(link, (uint)(address.High << depth >> 63));
        for (; link < NodeCount && depth < 128; depth++)
            link = Child(link, (uint)(address.Low << (depth - 64) >> 63));
        return (link, depth);
    }
}
