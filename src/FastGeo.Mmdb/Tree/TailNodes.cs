namespace FastGeo.Mmdb.Tree;

/// <summary>
/// The virtual nodes of a database built in memory. They are computed on demand from its <see cref="Tail"/>s, and never
/// stored.
/// </summary>
/// <remarks>They are numbered after the stored nodes. Each tail has 128 numbers, one for each depth.</remarks>
internal sealed class TailNodes(Tail[] tails, uint storedNodes)
{
    public const int NumbersPerTail = 128;

    public uint Count => (uint)tails.Length * NumbersPerTail;

    public uint Child(uint node, uint bit)
    {
        var (tail, depth) = Math.DivRem(node - storedNodes, NumbersPerTail);
        return (uint)tails[tail].Child((int)depth, (int)bit, nextNode: (int)(node + 1));
    }
}
