using System.Collections;
using System.Text.Unicode;

namespace FastGeo.Mmdb.Data;

/// <summary>Validates values recursively. A value that many records share is checked only once.</summary>
internal sealed class DataVerifier(DataSection data)
{
    // Offsets come from tree records and pointers, so they fit 32 bits. _checked has one bit for each offset, in pages
    // that are allocated on demand.
    private const int PageBits = 24;
    private const uint PageMask = (1 << PageBits) - 1;

    private readonly BitArray?[] _checked = new BitArray[1 << (32 - PageBits)];
    private readonly Dictionary<uint, RecordCost> _sharedContainers = [];
    private byte[] _scratch = new byte[256];

    /// <summary>
    /// The offset of the first string that is not valid UTF-8. Such a string is still readable, so verification
    /// continues.
    /// </summary>
    public long? FirstBadText { get; private set; }

    public void VerifyRecord(long offset)
    {
        if (IsChecked((uint)offset))
            return;

        var next = offset;
        Verify(ref next, 0);
        MarkChecked((uint)offset);
    }

    // Checks the value at an offset, and moves the offset past it.
    private RecordCost Verify(ref long offset, int depth)
    {
        var at = offset;
        var field = data.Resolve(at);
        var header = data.Read(at);
        if (header.Kind != Field.Pointer)
            return VerifyContent(at, field, depth, out offset);

        offset = header.Payload;
        var target = header.Size;
        if (!field.IsContainer)
            return VerifySharedScalar(target, field, depth);

        if (!_sharedContainers.TryGetValue(target, out var cost))
        {
            cost = VerifyContent(target, field, depth, out _);
            _sharedContainers[target] = cost;
        }

        return depth + cost.Height <= RecordCost.MaxDepth ? cost : throw RecordCost.TooDeep(data, at);
    }

    private RecordCost VerifySharedScalar(uint offset, Field field, int depth)
    {
        if (IsChecked(offset))
            return RecordCost.Of(field);
        MarkChecked(offset);
        return VerifyContent(offset, field, depth, out _);
    }

    private RecordCost VerifyContent(long offset, Field field, int depth, out long next)
    {
        if (depth > RecordCost.MaxDepth)
            throw RecordCost.TooDeep(data, offset);
        if (field.Kind == MmdbKind.String && !IsUtf8(field))
            FirstBadText ??= offset;

        var cost = RecordCost.Of(field);
        next = field.End;
        for (var child = 0; child < field.Children; child++)
        {
            var isKey = field.Kind == MmdbKind.Map && child % 2 == 0;
            if (isKey)
            {
                // ReadKey throws if the key is not a string.
                var key = next;
                data.ReadKey(ref key);
            }

            var childCost = Verify(ref next, depth + 1);
            cost = cost.Add(childCost, data, offset);
        }

        return cost;
    }

    private bool IsUtf8(Field text)
    {
        if (_scratch.Length < text.Size)
            _scratch = new byte[text.Size];
        data.CopyPayload(text, _scratch);
        return Utf8.IsValid(_scratch.AsSpan(0, (int)text.Size));
    }

    private bool IsChecked(uint offset) => _checked[offset >> PageBits] is { } page && page[(int)(offset & PageMask)];

    private void MarkChecked(uint offset)
    {
        ref var page = ref _checked[offset >> PageBits];
        page ??= new((int)Math.Min(1 << PageBits, data.Length));
        page[(int)(offset & PageMask)] = true;
    }
}
