using FastGeo.Common;
using FastGeo.Mmdb.Data;

namespace FastGeo.Mmdb.Tree;

/// <summary>Checks every node that a lookup can reach, and the record at the end of each path.</summary>
internal sealed class TreeVerifier(
    SearchTree tree,
    DataVerifier records,
    IProgress<double>? progress,
    CancellationToken cancellation
)
{
    private const int NodesPerCheckpoint = 64;
    private const int NodesPerReport = 1 << 16;

    // The height of each verified node, or 0 if not verified yet, so that a subtree shared by aliases is walked once.
    private readonly byte[] _heights = new byte[tree.NodeCount];
    private long _visited;

    public void Verify()
    {
        if (tree.NodeCount > 0)
            Height(0, tree.AddressBits);
        progress?.Report(1);
    }

    private int Height(uint node, int bitsLeft)
    {
        _visited++;
        if (_visited % NodesPerCheckpoint == 0)
            Pacer.Checkpoint();
        if (_visited % NodesPerReport == 0)
        {
            cancellation.ThrowIfCancellationRequested();
            progress?.Report(Math.Min(1, (double)_visited / tree.NodeCount));
        }

        var below = 0;
        for (uint bit = 0; bit < 2; bit++)
        {
            var link = tree.Child(node, bit);
            if (link < tree.NodeCount)
            {
                int height = _heights[link];
                if (Math.Max(height, 1) >= bitsLeft)
                    throw tree.BadLink(node, link);
                if (height == 0)
                    height = Height(link, bitsLeft - 1);
                below = Math.Max(below, height);
            }
            else if (link > tree.NodeCount)
            {
                if (!tree.TryGetOffset(link, out var offset))
                    throw tree.BadLink(node, link);
                records.VerifyRecord(offset);
            }
        }

        _heights[node] = (byte)(below + 1);
        return below + 1;
    }
}
