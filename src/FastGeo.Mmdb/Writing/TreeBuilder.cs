using FastGeo.Common;
using FastGeo.Mmdb.Tree;

namespace FastGeo.Mmdb.Writing;

/// <summary>A binary trie of networks, with its long chains of nodes kept as <see cref="Tail"/>s.</summary>
/// <remarks>
/// Each node is two links. A link is zero for no record, and below zero the complement of a value's number. Above zero
/// it is another node, or from <see cref="FirstTail"/> on a tail. Node 0 is the root, to which nothing links.
/// A network's bits are aligned left.
/// </remarks>
internal sealed class TreeBuilder
{
    public const int Empty = 0;
    public const int FirstTail = 1 << 30;

    // A shorter chain is stored as nodes, which are quicker to walk.
    private const int MinTailNodes = 16;

    // The nodes on the way to the network that was set last, by depth. The next is often near it, and starts there.
    private readonly int[] _path = new int[128];
    private readonly List<Tail> _tails = [];
    private UInt128 _pathBits;
    private int _pathDepth;
    private int[] _links = new int[1024];

    /// <summary>How many nodes were ever made. Some may no longer be reached.</summary>
    public int NodesMade { get; private set; } = 1;

    /// <summary>The same for tails.</summary>
    public int TailsMade => _tails.Count;

    public int Child(int node, int bit) => _links[(2 * node) + bit];

    public Tail TailAt(int link) => _tails[link - FirstTail];

    /// <summary>Makes a whole network lead to a value or a node, in place of all that was in it.</summary>
    public void Set(UInt128 bits, int length, int link)
    {
        if (length == 0)
        {
            _links.AsSpan(0, 2).Fill(link);
            _pathDepth = 0;
            return;
        }

        var shared = (int)UInt128.LeadingZeroCount(bits ^ _pathBits);
        var depth = Math.Min(Math.Min(shared, _pathDepth), length - 1);
        var slot = SlotOf(_path[depth], bits, depth);
        while (depth < length - 1 && _links[slot] != link)
        {
            var isLongChain = _links[slot] <= Empty && length - (depth + 1) >= MinTailNodes;
            if (isLongChain && link <= Empty)
            {
                _tails.Add(new(bits, Inside: link, Outside: _links[slot], (byte)(depth + 1), (byte)length));
                link = FirstTail + _tails.Count - 1;
                break;
            }

            depth++;
            _path[depth] = NodeAt(slot);
            slot = SlotOf(_path[depth], bits, depth);
        }

        _links[slot] = link;
        _pathBits = bits;
        _pathDepth = depth;
    }

    /// <summary>The link that a network leads to, or that at which the tree ends above it. Tails on the way become nodes.</summary>
    public int Find(UInt128 bits, int length)
    {
        var link = 0;
        var depth = 0;
        do
        {
            var slot = SlotOf(link, bits, depth);
            link = _links[slot] >= FirstTail ? NodeAt(slot) : _links[slot];
            depth++;
        } while (depth < length && link > Empty);
        return link;
    }

    /// <summary>Takes out each node whose two halves have the same record, from the bottom up.</summary>
    public void MergeEqualNeighbours()
    {
        _ = Merged(0);
        _pathDepth = 0;
    }

    private static int SlotOf(int node, UInt128 bits, int depth) => (2 * node) + Tail.BitAt(bits, depth);

    // The node that a slot leads to. A record is split into two equal halves, and a tail gives up its first node.
    private int NodeAt(int slot)
    {
        var link = _links[slot];
        if (link is > Empty and < FirstTail)
            return link;

        var node = link <= Empty ? AddNode(link, link) : TakeFirstNodeOf(link);
        _links[slot] = node;
        return node;
    }

    private int TakeFirstNodeOf(int link)
    {
        var tail = TailAt(link);
        _tails[link - FirstTail] = tail with { Depth = (byte)(tail.Depth + 1) };
        return AddNode(tail.Child(tail.Depth, 0, nextNode: link), tail.Child(tail.Depth, 1, nextNode: link));
    }

    private int AddNode(int left, int right)
    {
        if (2 * (NodesMade + 1) > _links.Length)
            Array.Resize(ref _links, checked(2 * _links.Length));

        var node = NodesMade;
        NodesMade++;
        _links[2 * node] = left;
        _links[(2 * node) + 1] = right;
        return node;
    }

    private int Merged(int node)
    {
        Pacer.CountItem();
        var links = _links.AsSpan(2 * node, 2);
        foreach (ref var link in links)
        {
            if (link is > Empty and < FirstTail)
                link = Merged(link);
        }

        return links[0] == links[1] ? links[0] : node;
    }
}
