namespace FastGeo.Mmdb.Tree;

/// <summary>
/// A non-branching chain of nodes that leads to one network. This is path compression, as in a Patricia trie: an
/// isolated IPv6 address needs one tail instead of about a hundred nodes.
/// </summary>
/// <param name="Bits">The network's bits, aligned left.</param>
/// <param name="Inside">The link for addresses in the network.</param>
/// <param name="Outside">The link for addresses that leave the chain before its end.</param>
/// <param name="Depth">The depth of the chain's first node.</param>
/// <param name="Length">The network's prefix length.</param>
internal readonly record struct Tail(UInt128 Bits, int Inside, int Outside, byte Depth, byte Length)
{
    public static int BitAt(UInt128 bits, int depth)
    {
        var half = depth < 64 ? (ulong)(bits >> 64) : (ulong)bits;
        return (int)(half << depth >> 63);
    }

    /// <summary>Returns one link of the chain's node at the given depth.</summary>
    /// <param name="depth">The node's depth.</param>
    /// <param name="bit">0 for the left link, or 1 for the right.</param>
    /// <param name="nextNode">The link that stands for the chain's next node.</param>
    public int Child(int depth, int bit, int nextNode)
    {
        if (bit != BitAt(Bits, depth))
            return Outside;
        return depth + 1 == Length ? Inside : nextNode;
    }
}
