namespace FastGeo.Mmdb.Tree;

/// <summary>Goes through the networks that have a record, in address order, in constant memory.</summary>
internal sealed class NetworkWalk
{
    private readonly SearchTree _tree;
    private readonly bool _includeAliases;
    private readonly bool _keepIPv6Form;
    private readonly Stack<Place> _pending = new();

    public NetworkWalk(SearchTree tree, (MmdbAddress Address, int Length)? within, bool includeAliases)
    {
        (_tree, _includeAliases) = (tree, includeAliases);
        var place = new Place(0, 0, 0, 0);
        if (within is var (address, length))
        {
            if (address.IsIPv6 && !tree.HasIPv6)
                throw new MmdbAddressFamilyException(address);

            var bits = new UInt128(address.High, address.Low);
            if (tree.HasIPv6 && !address.IsIPv6)
                (bits, length) = (bits >> SearchTree.IPv4Depth, length + SearchTree.IPv4Depth);
            while (place.Depth < length && place.Link < tree.NodeCount)
                place = Step(place, (uint)(bits << place.Depth >> 127));

            // A record that covers more than all of IPv4 is, to someone who asks about IPv4, 0.0.0.0/0.
            if (!address.IsIPv6 && tree.HasIPv6)
                place = place with { Depth = Math.Max(place.Depth, SearchTree.IPv4Depth) };
            _keepIPv6Form = address.IsIPv6 && length > SearchTree.IPv4Depth;
        }

        _pending.Push(place);
    }

    public bool TryNext(out MmdbResult network)
    {
        // Between two records a sound tree passes each node once, or once for each alias. A damaged one whose
        // nodes share children can lead through 2^128 empty branches.
        var steps = (8L * _tree.NodeCount) + 256;
        while (_pending.TryPop(out var place))
        {
            while (place.Link < _tree.NodeCount)
            {
                if (place.Depth == (_tree.HasIPv6 ? 128 : 32) || --steps < 0)
                    throw _tree.BadLink(place.Parent, place.Link);
                if (Step(place, 1) is var right && IsWanted(right))
                    _pending.Push(right);
                place = Step(place, 0) is var left && IsWanted(left) ? left : left with { Link = _tree.NodeCount };
            }

            if (place.Link == _tree.NodeCount)
                continue;

            var isIPv4 =
                _tree.HasIPv6 && !_keepIPv6Form && place.Depth >= SearchTree.IPv4Depth && place.Bits <= uint.MaxValue;
            network = isIPv4
                ? _tree.Leaf(place.Link, MmdbAddress.FromIPv4((uint)place.Bits), place.Depth - SearchTree.IPv4Depth)
                : _tree.Leaf(place.Link, new((ulong)(place.Bits >> 64), (ulong)place.Bits, _tree.HasIPv6), place.Depth);
            return true;
        }

        network = default;
        return false;
    }

    // An alias is the IPv4 tree's first node, met anywhere but at ::/96.
    private bool IsWanted(Place place) =>
        place.Link != _tree.NodeCount
        && (
            _includeAliases
            || !_tree.HasIPv6
            || place.Link != _tree.IPv4Root
            || place.Link > _tree.NodeCount
            || place.Bits == 0
        );

    private Place Step(Place from, uint bit) =>
        new(from.Bits | ((UInt128)bit << (127 - from.Depth)), from.Depth + 1, _tree.Child(from.Link, bit), from.Link);

    private readonly record struct Place(UInt128 Bits, int Depth, uint Link, uint Parent);
}
