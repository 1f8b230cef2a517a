using System.Collections;
using System.Text.Unicode;

namespace FastGeo.Mmdb.Data;

/// <summary>Checks values in full. What many records share is checked once.</summary>
internal sealed class DataVerifier(DataSection data)
{
    // Offsets come from tree records and pointers, so they fit 32 bits. One bit each, in pages made on demand.
    private const int PageBits = 24;

    private readonly BitArray?[] _checked = new BitArray[1 << (32 - PageBits)];
    private readonly Dictionary<uint, RecordCost> _sharedContainers = [];
    private byte[] _scratch = new byte[256];

    public void VerifyRecord(long offset)
    {
        if (FirstVisit((uint)offset))
            Verify(ref offset, 0);
    }

    private RecordCost Verify(ref long offset, int depth)
    {
        var at = offset;
        var field = data.Resolve(at);
        var pointer = data.Read(at);
        if (pointer.Kind != Field.Pointer)
            return VerifyContent(at, field, depth, out offset);

        offset = pointer.Payload;
        if (!field.IsContainer)
            return FirstVisit(pointer.Size) ? VerifyContent(pointer.Size, field, depth, out _) : RecordCost.Of(field);
        if (!_sharedContainers.TryGetValue(pointer.Size, out var cost))
            _sharedContainers[pointer.Size] = cost = VerifyContent(pointer.Size, field, depth, out _);
        return depth + cost.Height <= RecordCost.MaxDepth ? cost : throw RecordCost.TooDeep(data, at);
    }

    private RecordCost VerifyContent(long offset, Field field, int depth, out long next)
    {
        if (depth > RecordCost.MaxDepth)
            throw RecordCost.TooDeep(data, offset);
        if (field.Kind == MmdbKind.String && !IsUtf8(field))
            throw data.Damaged(offset, "a string is not UTF-8");

        var cost = RecordCost.Of(field);
        next = field.End;
        for (var child = 0; child < field.Children; child++)
        {
            if (field.Kind == MmdbKind.Map && child % 2 == 0)
            {
                var key = next;
                data.ReadKey(ref key);
            }

            cost = cost.Add(Verify(ref next, depth + 1), data, offset);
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

    private bool FirstVisit(uint offset)
    {
        var page = _checked[offset >> PageBits] ??= new((int)Math.Min(1 << PageBits, data.Length));
        var index = (int)(offset & ((1 << PageBits) - 1));
        return !page[index] && (page[index] = true);
    }
}
