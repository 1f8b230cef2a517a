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
    // The longest path below each finished node, so that a node which aliases share is walked once.
    private readonly byte[] _heights = new byte[tree.NodeCount];
    private long _visited;

    public void Verify()
    {
        if (tree.NodeCount > 0)
            Height(0, tree.HasIPv6 ? 128 : 32);
        progress?.Report(1);
    }

    private int Height(uint node, int bitsLeft)
    {
        if (++_visited % (1 << 16) == 0)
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
                if (Math.Max((int)_heights[link], 1) >= bitsLeft)
                    throw tree.BadLink(node, link);
                below = Math.Max(below, _heights[link] > 0 ? _heights[link] : Height(link, bitsLeft - 1));
            }
            else if (link > tree.NodeCount)
            {
                records.VerifyRecord(tree.TryGetOffset(link, out var offset) ? offset : throw tree.BadLink(node, link));
            }
        }

        return _heights[node] = (byte)(below + 1);
    }
}
