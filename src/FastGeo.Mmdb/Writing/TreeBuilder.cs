using FastGeo.Common;
using FastGeo.Mmdb.Tree;

namespace FastGeo.Mmdb.Writing;

/// <summary>A binary trie of networks, with its long chains of nodes kept as <see cref="Tail"/>s.</summary>
/// <remarks>
/// Each node has two links. A link of zero means no record, and a negative link is the bitwise complement of a value's
/// number. A positive link is a node index or, from <see cref="FirstTail"/> up, refers to a tail. Node 0 is the root,
/// to which nothing links. A network's bits are aligned left.
/// </remarks>
internal sealed class TreeBuilder
{
    public const int Empty = 0;
    public const int FirstTail = 1 << 30;

    // A shorter chain is stored as nodes, which are quicker to walk.
    private const int MinTailNodes = 16;

    // The nodes on the path to the most recently set network, indexed by depth. The next network is often nearby, so
    // Set resumes from the deepest shared node instead of from the root.
    private readonly int[] _path = new int[128];
    private readonly List<Tail> _tails = [];
    private UInt128 _pathBits;
    private int _pathDepth;
    private int[] _links = new int[1024];

    /// <summary>The number of nodes ever created, including any that are now unreachable.</summary>
    public int NodesCreated { get; private set; } = 1;

    /// <summary>The number of tails ever created, including any that are now unreachable.</summary>
    public int TailsCreated => _tails.Count;

    public int Child(int node, int bit) => _links[(2 * node) + bit];

    public Tail TailAt(int link) => _tails[link - FirstTail];

    /// <summary>Links a whole network to a value or a node, replacing everything inside that network.</summary>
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

    /// <summary>
    /// Returns the link for a network, or the leaf link that covers the network if the tree ends higher up. Tails along
    /// the path are expanded into nodes.
    /// </summary>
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

    /// <summary>Replaces each node whose two links are equal with that link, from the bottom up.</summary>
    public void MergeEqualNeighbours()
    {
        _ = Merged(0);
        _pathDepth = 0;
    }

    private static int SlotOf(int node, UInt128 bits, int depth) => (2 * node) + Tail.BitAt(bits, depth);

    // Returns the node that a slot links to, creating it if necessary. A leaf becomes a node with that leaf on both
    // sides. A tail has its first node split off.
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
        if (2 * (NodesCreated + 1) > _links.Length)
            Array.Resize(ref _links, checked(2 * _links.Length));

        var node = NodesCreated;
        NodesCreated++;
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
