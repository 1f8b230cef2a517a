using FastGeo.Formatting;

namespace FastGeo.Diffing;

/// <summary>Addresses that went from one value to another.</summary>
/// <param name="values">The JSON members <c>"old":{…},"new":{…}</c>.</param>
internal sealed class Move(byte[] values)
{
    public byte[] Values => values;

    public UInt128 Addresses { get; set; }
}

/// <summary>How many addresses of one family were gained, lost and changed, and the largest moves.</summary>
internal sealed class FamilyDiff(bool isIPv6)
{
    private const int MovesShown = 10;

    // Enough for every pair of countries. Past it the smaller half is forgotten, so that memory stays bounded.
    private const int MaxMoves = 1 << 16;

    private readonly Dictionary<KeyPair, Move> _moves = [];
    private readonly ByteBuffer _values = new();

    public bool IsIPv6 => isIPv6;

    /// <summary>The addresses that had a value on the old side.</summary>
    public UInt128 Before { get; private set; }

    /// <summary>The addresses that have a value only on the new side.</summary>
    public UInt128 Gained { get; private set; }

    /// <summary>The addresses that have a value only on the old side.</summary>
    public UInt128 Lost { get; private set; }

    /// <summary>The addresses that have different values on the two sides.</summary>
    public UInt128 Changed { get; private set; }

    public UInt128 Differing => Gained + Lost + Changed;

    public IEnumerable<Move> LargestMoves => _moves.Values.OrderByDescending(move => move.Addresses).Take(MovesShown);

    /// <summary>Runs a sweep to its end, and returns the results for IPv4 and for IPv6.</summary>
    public static FamilyDiff[] Of(DiffSweep sweep)
    {
        FamilyDiff[] families = [new(isIPv6: false), new(isIPv6: true)];
        while (sweep.MoveNext())
            families[sweep.IsIPv6 ? 1 : 0].Add(sweep);
        return families;
    }

    public void WriteJson(ByteBuffer output)
    {
        output.Append($"{{\"before\":{Before},\"gained\":{Gained},\"lost\":{Lost},\"changed\":{Changed},\"moves\":[");
        foreach (var (index, move) in LargestMoves.Index())
            output.Append(index > 0 ? ",{" : "{").Append(move.Values).Append($",\"addresses\":{move.Addresses}}}");
        output.Append("]}"u8);
    }

    private void Add(DiffSweep sweep)
    {
        var keys = sweep.Keys;
        var addresses = sweep.Range.Size;
        if (keys.Old != DiffSide.NoValue)
            Before += addresses;
        if (!keys.Differs)
            return;

        if (keys.Old == DiffSide.NoValue)
            Gained += addresses;
        else if (keys.New == DiffSide.NoValue)
            Lost += addresses;
        else
            Changed += addresses;
        (_moves.GetValueOrDefault(keys) ?? AddMove(sweep)).Addresses += addresses;
    }

    private Move AddMove(DiffSweep sweep)
    {
        if (_moves.Count == MaxMoves)
        {
            foreach (var (keys, _) in _moves.OrderBy(each => each.Value.Addresses).Take(MaxMoves / 2).ToList())
                _moves.Remove(keys);
        }

        _values.Clear();
        sweep.WriteValues(_values);
        var move = new Move(_values.Span.ToArray());
        _moves[sweep.Keys] = move;
        return move;
    }
}
