using System.Buffers.Binary;

namespace FastGeo.Mmdb.Data;

/// <summary>One step of a <see cref="MmdbPathSet"/>, with the steps that follow it. The depth of a visit is that of the paths, whatever the file holds.</summary>
internal sealed class PathNode
{
    private const int Buckets = 32;

    private readonly byte[] _key;
    private readonly int? _index;

    // The key's first eight bytes, which settle most comparisons alone.
    private readonly ulong _head;

    // The paths that end here.
    private readonly int[] _paths;
    private readonly PathNode[] _children;
    private readonly PathNode[][] _childrenByLength;

    public PathNode((byte[]? Key, int? Index) step, List<(Memory<(byte[] Key, int? Index)> Steps, int Number)> paths)
    {
        (_key, _index) = (step.Key ?? [], step.Index);
        _head = BinaryPrimitives.ReadUInt64BigEndian([.. _key, .. new byte[8]]);
        _paths = [.. paths.Where(path => path.Steps.IsEmpty).Select(path => path.Number)];
        _children = [.. paths.Where(path => !path.Steps.IsEmpty)
            .GroupBy(path => Convert.ToHexString(path.Steps.Span[0].Key))
            .Select(same => new PathNode(same.First().Steps.Span[0], [.. same.Select(path => (path.Steps[1..], path.Number))]))];
        _childrenByLength = new PathNode[_children.Length == 0 ? 0 : Buckets][];
        _childrenByLength.AsSpan().Fill([]);
        foreach (var child in _children)
            _childrenByLength[child._key.Length % Buckets] = [.. _childrenByLength[child._key.Length % Buckets], child];
    }

    /// <summary>Notes the paths at and below the value at an offset. Returns the offset after it, if that is needed.</summary>
    public long Visit(DataSection data, long offset, Span<long> offsets, bool needsEnd)
    {
        var field = data.Read(offset);
        var isPointer = field.Kind == Field.Pointer;
        var target = isPointer ? field.Size : offset;
        var content = isPointer && (_children.Length > 0 || target >= data.Length) ? data.Follow(offset, field) : field;

        // Of two equal keys the first stands, as it does for a read by key.
        foreach (var path in _paths)
            offsets[path] = offsets[path] < 0 ? target : offsets[path];
        if (content.Kind == MmdbKind.Map && _children.Length > 0)
        {
            var end = VisitMap(data, content, offsets, needsEnd && !isPointer);
            return isPointer ? field.Payload : end;
        }

        if (content.Kind == MmdbKind.Array)
            VisitArray(data, content, offsets);
        else if (isPointer)
            data.Prefetch(target, 1);
        return needsEnd && field.IsContainer ? data.Skip(offset) : field.End;
    }

    private long VisitMap(DataSection data, Field map, Span<long> offsets, bool needsEnd)
    {
        var (offset, wanted) = (map.Payload, _children.Length);
        for (var left = map.Size; left > 0 && (wanted > 0 || needsEnd); left--)
        {
            var key = data.ReadKey(ref offset);
            PathNode? match = null;
            foreach (var child in _childrenByLength[key.Size % Buckets])
            {
                if (key.Size == child._key.Length && data.HeadOf(key) == child._head && (key.Size <= 8 || data.PayloadEquals(key, child._key)))
                    match = child;
            }

            wanted -= match is null ? 0 : 1;
            offset = match is null ? data.Skip(offset) : match.Visit(data, offset, offsets, needsEnd || (wanted > 0 && left > 1));
        }

        return offset;
    }

    private void VisitArray(DataSection data, Field array, Span<long> offsets)
    {
        foreach (var child in _children)
        {
            if (child._index is { } index && data.Find(array, index, out _) is >= 0 and var item)
                child.Visit(data, item, offsets, needsEnd: false);
        }
    }
}
