using System.Numerics;
using System.Runtime.CompilerServices;

namespace FastGeo.Mmdb.Data;

/// <summary>A place in a <see cref="MmdbPathSet"/>, with the steps that lead on from it. The depth of a visit is that of the paths, whatever the file holds.</summary>
internal sealed class PathNode
{
    // The paths that end here.
    private readonly int[] _paths;
    private readonly Branch[] _branches;

    // The branches again, by a hash of their keys. At most a quarter is in use, so a key that is not wanted mostly meets a gap at once.
    private readonly Branch[] _table;
    private readonly int _hashShift;

    public PathNode(List<(Memory<PathStep> Steps, int Number)> paths)
    {
        _paths = [.. paths.Where(path => path.Steps.IsEmpty).Select(path => path.Number)];
        _branches =
        [
            .. paths
                .Where(path => !path.Steps.IsEmpty)
                .GroupBy(path => Convert.ToHexString(path.Steps.Span[0].Key))
                .Select(same => new Branch(
                    same.First().Steps.Span[0],
                    same.First().Number,
                    new([.. same.Select(path => (path.Steps[1..], path.Number))])
                )),
        ];
        _table = new Branch[BitOperations.RoundUpToPowerOf2(4 * (uint)_branches.Length)];
        _hashShift = 64 - BitOperations.Log2((uint)_table.Length);
        foreach (var branch in _branches)
        {
            var place = HashOf(branch.Step.Head, (uint)branch.Step.Key.Length);
            while (_table[place &= _table.Length - 1].Node is not null)
                place++;
            _table[place] = branch;
        }
    }

    /// <summary>Notes the paths at and below the value at an offset.</summary>
    public void Visit(DataSection data, long offset, Span<long> offsets)
    {
        var target = data.Target(offset);
        foreach (var path in _paths)
            offsets[path] = target;
        if (_branches.Length == 0 && target < data.Length)
            return;

        var field = data.Resolve(offset);
        if (field.Kind == MmdbKind.Map)
            VisitMap(data, field, offsets);
        else if (field.Kind == MmdbKind.Array)
            VisitArray(data, field, offsets);
    }

    // Only a product's top bits depend on a key's first bytes.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int HashOf(ulong head, uint length) => (int)((head + length) * 0x9E3779B97F4A7C15 >> _hashShift);

    // All of a map's keys are matched before any value is entered, so that the fetches of what they point to overlap.
    private void VisitMap(DataSection data, Field map, Span<long> offsets)
    {
        var (offset, wanted) = (map.Payload, _branches.Length);
        for (var left = map.Size; left > 0; offset = data.Skip(offset))
        {
            // Of two equal keys the first stands, as it does for a read by key.
            if (SlotOf(data, data.ReadKey(ref offset)) is >= 0 and var slot && offsets[slot] < 0)
            {
                offsets[slot] = offset;
                data.Prefetch(data.Target(offset), 2);
                wanted--;
            }

            if (--left == 0 || wanted == 0)
                break;
        }

        foreach (ref readonly var branch in _branches.AsSpan())
        {
            if (offsets[branch.Slot] is not (>= 0 and var found))
                continue;
            offsets[branch.Slot] = -1;
            branch.Node.Visit(data, found, offsets);
        }
    }

    private void VisitArray(DataSection data, Field array, Span<long> offsets)
    {
        foreach (ref readonly var branch in _branches.AsSpan())
        {
            if (branch.Step.Index is { } index && data.Find(array, index, out _) is >= 0 and var item)
                branch.Node.Visit(data, item, offsets);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int SlotOf(DataSection data, Field key)
    {
        var head = data.HeadOf(key);
        for (var place = HashOf(head, key.Size); ; place++)
        {
            ref readonly var branch = ref _table[place & (_table.Length - 1)];
            if (branch.Node is null)
                return -1;
            if (branch.Step.Head == head && data.RestEquals(key, branch.Step.Key))
                return branch.Slot;
        }
    }

    /// <param name="Step">The key or index.</param>
    /// <param name="Slot">A path that takes this branch. Between matching and entering, its result holds where the branch's value is.</param>
    /// <param name="Node">What follows.</param>
    private readonly record struct Branch(PathStep Step, int Slot, PathNode Node);
}
