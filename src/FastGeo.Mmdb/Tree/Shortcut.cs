using System.Runtime.CompilerServices;

namespace FastGeo.Mmdb.Tree;

/// <summary>
/// An entry of <see cref="IPv4Table"/> or <see cref="IPv6Table"/>: a link and its depth, packed into 32 bits, from
/// which a tree walk can resume. The default value means the root, whose link may be too large to pack.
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
    /// Returns a shortcut to a descendant link. If that link is too large to pack, or is the root, returns this
    /// shortcut instead, and lookups walk the rest of the way.
    /// </summary>
    public Shortcut To(uint link, int depth) => depth > 0 && link >> (32 - DepthBits) == 0 ? new(link, depth) : this;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (uint Link, int Depth) From(uint root) => Packed == 0 ? (root, 0) : (Link, Depth);
}
