using System.Numerics;
using System.Runtime.CompilerServices;

namespace FastGeo.Mmdb.Data;

/// <summary>
/// A node in the trie of a <see cref="MmdbPathSet"/>'s paths. Recursion depth is limited by the longest path, however
/// deeply the file's data is nested.
/// </summary>
internal sealed class PathNode
{
    private const int BranchesInMask = 64;

    // The indexes of the paths that end at this node.
    private readonly int[] _paths;
    private readonly Branch[] _branches;

    // The same branches, in a hash table with linear probing. The table is at most a quarter full, so the search for a
    // key that no path uses usually ends at once, on an empty entry.
    private readonly Branch[] _table;
    private readonly int _hashShift;

    public PathNode(List<(Memory<PathStep> Steps, int Number)> paths)
    {
        List<int> ending = [];
        OrderedDictionary<string, List<(Memory<PathStep>, int)>> byFirstStep = [];
        foreach (var (steps, number) in paths)
        {
            if (steps.IsEmpty)
            {
                ending.Add(number);
                continue;
            }

            var key = Convert.ToHexString(steps.Span[0].Key);
            byFirstStep.TryAdd(key, []);
            byFirstStep[key].Add((steps, number));
        }

        _paths = [.. ending];
        _branches = new Branch[byFirstStep.Count];
        for (var i = 0; i < _branches.Length; i++)
            _branches[i] = BranchOf(byFirstStep.GetAt(i).Value, i);

        _table = new Branch[BitOperations.RoundUpToPowerOf2(4 * (uint)_branches.Length)];
        _hashShift = 64 - BitOperations.Log2((uint)_table.Length);
        foreach (var branch in _branches)
        {
            var place = HashOf(branch.Step.Head, (uint)branch.Step.Key.Length);
            while (_table[place].Node is not null)
                place = (place + 1) % _table.Length;
            _table[place] = branch;
        }
    }

    /// <summary>
    /// Records in <paramref name="offsets"/> the value offset of each path that ends at or below this node.
    /// <paramref name="offset"/> locates the value that this node matched.
    /// </summary>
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

    private static Branch BranchOf(List<(Memory<PathStep> Steps, int Number)> paths, int index)
    {
        var (steps, number) = paths[0];
        var rests = paths.ConvertAll(path => (path.Steps[1..], path.Number));
        return new(steps.Span[0], number, new PathNode(rests), index < BranchesInMask ? 1UL << index : 0);
    }

    // Fibonacci hashing. It takes the product's top bits, as only those depend on a key's first bytes.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int HashOf(ulong head, uint length) => (int)((head + length) * 0x9E3779B97F4A7C15 >> _hashShift);

    // Matches all of a map's keys before descending into any value, so that the prefetches of the values overlap.
    private void VisitMap(DataSection data, Field map, Span<long> offsets)
    {
        var offset = map.Payload;
        var wanted = _branches.Length;

        // One bit for each of the first 64 branches, set if the map has that key. Most maps have only a few of the
        // keys, so this saves checking every branch afterwards.
        ulong matched = 0;
        for (var left = map.Size; left > 0; left--)
        {
            var key = data.ReadKey(ref offset);
            var (slot, bit) = BranchFor(data, key);

            // If a map has duplicate keys, the first wins, as in a lookup by key.
            if (slot >= 0 && offsets[slot] < 0)
            {
                offsets[slot] = offset;
                data.Prefetch(data.Target(offset), lines: 2);
                matched |= bit;
                wanted--;
            }

            if (left == 1 || wanted == 0)
                break;
            offset = data.Skip(offset);
        }

        for (; matched != 0; matched &= matched - 1)
            Enter(_branches[BitOperations.TrailingZeroCount(matched)], data, offsets);
        for (var i = BranchesInMask; i < _branches.Length; i++)
            Enter(_branches[i], data, offsets);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Enter(in Branch branch, DataSection data, Span<long> offsets)
    {
        var found = offsets[branch.Slot];
        if (found < 0)
            return;
        offsets[branch.Slot] = -1;
        branch.Node.Visit(data, found, offsets);
    }

    private void VisitArray(DataSection data, Field array, Span<long> offsets)
    {
        foreach (ref readonly var branch in _branches.AsSpan())
        {
            var item = branch.Step.Index is { } index ? data.Find(array, index, out _) : -1;
            if (item >= 0)
                branch.Node.Visit(data, item, offsets);
        }
    }

    // Returns the Slot and Bit of the branch that matches a key. The slot is -1 if no branch matches.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int Slot, ulong Bit) BranchFor(DataSection data, Field key)
    {
        var head = data.HeadOf(key);
        for (var place = HashOf(head, key.Size); ; place++)
        {
            ref readonly var branch = ref _table[place & (_table.Length - 1)];
            if (branch.Node is null)
                return (-1, 0);
            if (branch.Step.Head == head && data.RestEquals(key, branch.Step.Key))
                return (branch.Slot, branch.Bit);
        }
    }

    /// <param name="Step">The key or index.</param>
    /// <param name="Slot">
    /// The index of one path that goes through this branch. That path's entry in the results temporarily holds the
    /// offset of the branch's value, from when the key is matched until the value is visited.
    /// </param>
    /// <param name="Node">The child node.</param>
    /// <param name="Bit">The branch's bit in the mask of matched branches, or zero after the first 64 branches.</param>
    private readonly record struct Branch(PathStep Step, int Slot, PathNode Node, ulong Bit);
}
