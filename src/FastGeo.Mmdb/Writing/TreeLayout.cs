using System.Buffers.Binary;
using FastGeo.Common;
using FastGeo.Mmdb.Tree;

namespace FastGeo.Mmdb.Writing;

/// <summary>Numbers a tree's nodes depth first, lays out the records that they lead to, and writes the nodes.</summary>
internal sealed class TreeLayout
{
    private const int BytesPerWrite = 56 * 1024;

    private readonly TreeBuilder _tree;
    private readonly DataLayout _data;
    private readonly bool _storesTails;
    private readonly int[] _nodeNumbers;

    // For each tail, the node number of its first node. If tails are not stored, its index in the array that
    // ToTailNodes builds.
    private readonly int[] _tailNumbers;

    // The links to all nodes and tails that are reachable from the root, in depth-first order.
    private readonly List<int> _inOrder;
    private int _unstoredTails;
    private int _lastRecord;

    /// <param name="tree">The tree.</param>
    /// <param name="data">The data section that receives the tree's records.</param>
    /// <param name="storesTails">
    /// True to write tails as ordinary nodes, as a file requires. If false, tails are left out, and the reader also
    /// needs the result of <see cref="ToTailNodes"/>.
    /// </param>
    public TreeLayout(TreeBuilder tree, DataLayout data, bool storesTails)
    {
        _tree = tree;
        _data = data;
        _storesTails = storesTails;
        _nodeNumbers = new int[tree.NodesCreated];
        _tailNumbers = new int[tree.TailsCreated];
        _inOrder = new(tree.NodesCreated + tree.TailsCreated);
        VisitNode(0);
    }

    public int StoredNodes { get; private set; }

    /// <summary>The smallest record size, in bits, that can hold every link.</summary>
    public int RecordSize =>
        ((long)NodeCount + SearchTree.SeparatorLength + _lastRecord) switch
        {
            < 1 << 24 => 24,
            < 1 << 28 => 28,
            _ => 32,
        };

    private uint NodeCount => checked((uint)(StoredNodes + ((long)_unstoredTails * TailNodes.NumbersPerTail)));

    public void WriteTo(Stream stream)
    {
        var recordSize = RecordSize;
        var buffer = new byte[BytesPerWrite + sizeof(ulong)];
        var used = 0;
        foreach (var link in _inOrder)
        {
            Pacer.CountItem();
            if (link < TreeBuilder.FirstTail)
            {
                WriteNode(LinkOf(_tree.Child(link, 0)), LinkOf(_tree.Child(link, 1)));
            }
            else if (_storesTails)
            {
                var tail = WithFinalLinks(link);
                var next = (int)LinkOf(link) + 1;
                for (int depth = tail.Depth; depth < tail.Length; depth++, next++)
                    WriteNode((uint)tail.Child(depth, 0, next), (uint)tail.Child(depth, 1, next));
            }
        }

        stream.Write(buffer, 0, used);

        void WriteNode(uint left, uint right)
        {
            BinaryPrimitives.WriteUInt64BigEndian(buffer.AsSpan(used), Pack(left, right, recordSize));
            used += recordSize / 4;
            if (used < BytesPerWrite)
                return;
            stream.Write(buffer, 0, used);
            used = 0;
        }
    }

    /// <summary>Returns the tail nodes that <see cref="WriteTo"/> leaves out.</summary>
    public TailNodes ToTailNodes()
    {
        var tails = new Tail[_unstoredTails];
        foreach (var link in _inOrder.Where(link => link >= TreeBuilder.FirstTail))
        {
            Pacer.CountItem();
            tails[_tailNumbers[link - TreeBuilder.FirstTail]] = WithFinalLinks(link);
        }

        return new(tails, (uint)StoredNodes);
    }

    // Packs a node's two links into the high bytes of the result. With 28-bit records, the top four bits of each link
    // share the node's middle byte.
    private static ulong Pack(ulong left, ulong right, int recordSize) =>
        recordSize switch
        {
            24 => (left << 40) | (right << 16),
            28 => (left << 40) | (left >> 24 << 36) | (right << 8),
            _ => (left << 32) | right,
        };

    private void Visit(int link)
    {
        // A node that already has a number is being reached again through an alias, and is skipped.
        if (link < TreeBuilder.Empty)
            _lastRecord = Math.Max(_lastRecord, _data.OffsetOf(~link));
        else if (link >= TreeBuilder.FirstTail)
            VisitTail(link);
        else if (link > TreeBuilder.Empty && _nodeNumbers[link] == 0)
            VisitNode(link);
    }

    private void VisitNode(int node)
    {
        Pacer.CountItem();
        _nodeNumbers[node] = ReserveNodeNumbers(1);
        _inOrder.Add(node);
        Visit(_tree.Child(node, 0));
        Visit(_tree.Child(node, 1));
    }

    private void VisitTail(int link)
    {
        var tail = _tree.TailAt(link);
        _tailNumbers[link - TreeBuilder.FirstTail] = _storesTails
            ? ReserveNodeNumbers(tail.Length - tail.Depth)
            : _unstoredTails++;
        _inOrder.Add(link);

        // Records are written in address order. The tail's network comes before all the other addresses under the tail
        // only if its remaining bits are all zero.
        var isInsideFirst = tail.Bits << tail.Depth == 0;
        Visit(isInsideFirst ? tail.Inside : tail.Outside);
        Visit(isInsideFirst ? tail.Outside : tail.Inside);
    }

    private int ReserveNodeNumbers(int count)
    {
        var first = StoredNodes;
        StoredNodes = checked(first + count);
        return first;
    }

    private Tail WithFinalLinks(int link)
    {
        var tail = _tree.TailAt(link);
        return tail with { Inside = (int)LinkOf(tail.Inside), Outside = (int)LinkOf(tail.Outside) };
    }

    private uint LinkOf(int link) =>
        link switch
        {
            < TreeBuilder.Empty => checked(NodeCount + SearchTree.SeparatorLength + (uint)_data.OffsetOf(~link)),
            TreeBuilder.Empty => NodeCount,
            < TreeBuilder.FirstTail => (uint)_nodeNumbers[link],
            _ => FirstNodeOfTail(link),
        };

    private uint FirstNodeOfTail(int link)
    {
        var number = (uint)_tailNumbers[link - TreeBuilder.FirstTail];
        return _storesTails
            ? number
            : (uint)StoredNodes + (number * TailNodes.NumbersPerTail) + _tree.TailAt(link).Depth;
    }
}
