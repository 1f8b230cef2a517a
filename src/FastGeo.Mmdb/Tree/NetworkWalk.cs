using System.Runtime.CompilerServices;

namespace FastGeo.Mmdb.Tree;

/// <summary>Enumerates the networks that have a record, in address order, in constant memory.</summary>
internal sealed class NetworkWalk
{
    private readonly SearchTree _tree;
    private readonly bool _includeAliases;
    private readonly bool _keepIPv6Form;
    private readonly Stack<Place> _pending = new();

    public NetworkWalk(SearchTree tree, (MmdbAddress Address, int Length)? within, bool includeAliases)
    {
        _tree = tree;
        _includeAliases = includeAliases;
        _keepIPv6Form = within is { Address.IsIPv6: true, Length: > SearchTree.IPv4Depth };
        _pending.Push(within is { } prefix ? PlaceOf(prefix.Address, prefix.Length) : default);
    }

    /// <summary>
    /// Finds the next network by resuming a depth-first search, which descends left and pushes each right branch on a
    /// stack.
    /// </summary>
    public bool TryNext(out MmdbResult network)
    {
        // Limit the steps between two records. In a valid tree, the search visits each node once, or once for each
        // alias. A corrupt tree whose nodes share children can have 2^128 empty branches.
        var stepsLeft = (8L * _tree.NodeCount) + 256;
        while (_pending.TryPop(out var pending))
        {
            // Separate locals stay in registers throughout the descent.
            var (bits, depth, link, parent) = pending;
            while (link < _tree.NodeCount)
            {
                stepsLeft--;
                if (depth == _tree.AddressBits || stepsLeft < 0)
                    throw _tree.BadLink(parent, link);

                parent = link;
                depth++;
                var right = _tree.Child(parent, 1);
                if (right != _tree.NodeCount && !IsUnwantedAlias(right, isAtZero: false))
                    _pending.Push(new(bits | (UInt128.One << (128 - depth)), depth, right, parent));

                link = _tree.Child(parent, 0);
                if (IsUnwantedAlias(link, isAtZero: bits == 0))
                    link = _tree.NodeCount;
            }

            if (link != _tree.NodeCount)
            {
                network = NetworkAt(bits, depth, link);
                return true;
            }
        }

        network = default;
        return false;
    }

    // Walks down to a prefix's node, or to the leaf that covers the prefix if the tree ends higher up.
    private Place PlaceOf(MmdbAddress address, int length)
    {
        if (address.IsIPv6 && !_tree.HasIPv6)
            throw new MmdbAddressFamilyException(address);

        var depthAbove = _tree.DepthAbove(address);
        var bits = new UInt128(address.High, address.Low) >> depthAbove;
        Place place = default;
        while (place.Depth < depthAbove + length && place.Link < _tree.NodeCount)
            place = Step(place, (uint)(bits << place.Depth >> 127));

        // For an IPv4 prefix, a record that covers more than all of IPv4 is reported as 0.0.0.0/0.
        return place with
        {
            Depth = Math.Max(place.Depth, depthAbove),
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private MmdbResult NetworkAt(UInt128 bits, int depth, uint link)
    {
        var isInIPv4 = _tree.HasIPv6 && depth >= SearchTree.IPv4Depth && bits <= uint.MaxValue;
        if (isInIPv4 && !_keepIPv6Form)
            return _tree.Leaf(link, MmdbAddress.FromIPv4((uint)bits), depth - SearchTree.IPv4Depth);

        return _tree.Leaf(link, new((ulong)(bits >> 64), (ulong)bits, _tree.HasIPv6), depth);
    }

    // An alias is a link to the IPv4 root node from anywhere other than ::/96.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsUnwantedAlias(uint link, bool isAtZero) =>
        link == _tree.IPv4Root && !_includeAliases && _tree.HasIPv6 && link < _tree.NodeCount && !isAtZero;

    private Place Step(Place from, uint bit) =>
        new(from.Bits | ((UInt128)bit << (127 - from.Depth)), from.Depth + 1, _tree.Child(from.Link, bit), from.Link);

    private readonly record struct Place(UInt128 Bits, int Depth, uint Link, uint Parent);
}
