using System.Runtime.CompilerServices;

namespace FastGeo.Mmdb.Tree;

/// <summary>
/// An entry of the tables that take a walk past the top of the tree: a link, packed with the depth at which it was
/// reached. The default stands for the root, which may be too large to pack.
/// </summary>
internal readonly record struct Shortcut(uint Packed)
{
    public const int MaxDepth = (1 << DepthBits) - 1;
    private const int DepthBits = 6;

    public Shortcut(uint link, int depth)
        : this((link << DepthBits) | (uint)depth) { }

    public uint Link => Packed >> DepthBits;

    public int Depth => (int)(Packed & MaxDepth);

    /// <summary>
    /// The shortcut to a link below this one. A link that is too large to pack is reached by walking on from here.
    /// </summary>
    public Shortcut To(uint link, int depth) => depth > 0 && link >> (32 - DepthBits) == 0 ? new(link, depth) : this;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (uint Link, int Depth) From(uint root) => Packed == 0 ? (root, 0) : (Link, Depth);
}
