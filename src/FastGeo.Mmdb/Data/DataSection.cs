using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using FastGeo.Common;
using FastGeo.Mmdb.Storage;

namespace FastGeo.Mmdb.Data;

/// <summary>Reads single fields of the data section, or of the metadata, by their offset in it.</summary>
internal sealed class DataSection(ByteSource source, long start, long length)
{
    public ByteSource Source { get; private set; } = source;

    public long Start => start;

    public long Length => length;

    /// <summary>
    /// Prefetches a value that is about to be read. Otherwise a record's first cache lines would miss one after
    /// another.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(long offset, int lines) => CpuCache.Prefetch(Source.Address + (nint)(start + offset), lines);

    public void Close() => Source = ByteSource.Closed;

    public MmdbFormatException Damaged(long offset, string error) => new(start + offset, error);

    /// <summary>Reads the header at an offset, without following it if it is a pointer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Field Read(long offset)
    {
        var word = WordAt(offset);
        var kind = (MmdbKind)(word >> 61);
        var size = (uint)(word >> 56) & SizeCode.Mask;
        var payload = offset + 1;
        if (kind == Field.Pointer)
        {
            payload += 1 + (size >> 3);
            size = ControlByte.TargetOf(word);
        }
        else if (kind == Field.Extended || size >= SizeCode.OneByte)
        {
            (kind, size, payload) = ReadLongHeader(offset, word);
        }

        return new(kind, size, payload);
    }

    /// <summary>Reads the header at an offset, follows it if it is a pointer, and validates the size.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Field Resolve(long offset) => Resolve(offset, out _);

    /// <inheritdoc cref="Resolve(long)"/>
    /// <param name="offset">The offset of a value, or of a pointer to it.</param>
    /// <param name="afterPointer">The offset after the pointer, or null if there is no pointer.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Field Resolve(long offset, out long? afterPointer)
    {
        var field = Read(offset);
        afterPointer = null;
        if (field.Kind == Field.Pointer)
        {
            afterPointer = field.Payload;
            field = Follow(offset, field);
        }

        if (!HasValidSize(field) || field.End + field.Children > length)
            ThrowBadSize(offset, field);
        return field;
    }

    /// <summary>Returns the target if there is a pointer at the offset, and otherwise the offset itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Target(long offset)
    {
        var word = WordAt(offset);
        return (MmdbKind)(word >> 61) == Field.Pointer ? ControlByte.TargetOf(word) : offset;
    }

    /// <summary>Reads the header that the pointer at an offset leads to.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Field Follow(long offset, Field pointer)
    {
        if (pointer.Size >= length)
            ThrowBadPointer(offset, "outside the data section");
        var field = Read(pointer.Size);
        if (field.Kind == Field.Pointer)
            ThrowBadPointer(offset, "to another pointer");
        return field;
    }

    /// <summary>Reads a map's key, and moves the offset on to its value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Field ReadKey(ref long offset)
    {
        // Nearly every key is a string of under 29 bytes near the start of the section, reached by the shortest
        // pointer.
        var target = (long)(WordAt(offset) >> 48) - ControlByte.ShortestPointer;
        if ((ulong)target < ControlByte.ShortPointerRange && target + SizeCode.OneByte < length)
        {
            var size = (uint)(Source.Word(start + target) >> 56) - ControlByte.EmptyString;
            if (size < SizeCode.OneByte)
            {
                offset += 2;
                return new(MmdbKind.String, size, target + 1);
            }
        }

        var key = ReadAnyKey(offset);
        offset = Skip(offset);
        return new(MmdbKind.String, key.Size, key.Payload);
    }

    /// <summary>
    /// Returns the offset after a value. Pointers are not followed, so each step moves forward and the loop always
    /// ends.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Skip(long offset)
    {
        var (bytes, children) = ControlByte.DecodeLength(WordAt(offset));
        return children == 0 && bytes > 0 ? offset + bytes : SkipAny(offset);
    }

    /// <summary>
    /// Returns the offset of a key's value in a map, or -1. <paramref name="head"/> is the key's
    /// <see cref="PathStep.Head"/>.
    /// </summary>
    public long Find(Field map, ReadOnlySpan<byte> key, ulong head, out int ordinal)
    {
        var offset = map.Payload;
        for (var entry = 0; entry < map.Size; entry++)
        {
            var candidate = ReadKey(ref offset);
            if (candidate.Size == key.Length && HeadOf(candidate) == head && RestEquals(candidate, key))
            {
                ordinal = entry;
                return offset;
            }

            offset = Skip(offset);
        }

        ordinal = -1;
        return -1;
    }

    /// <summary>
    /// Returns the offset of an array item, or -1 if the index is out of range. A negative index counts from the end.
    /// </summary>
    public long Find(Field array, int index, out int ordinal)
    {
        ordinal = index < 0 ? index + (int)array.Size : index;
        if ((uint)ordinal >= array.Size)
            return -1;

        var offset = array.Payload;
        for (var skipped = 0; skipped < ordinal; skipped++)
            offset = Skip(offset);
        return offset;
    }

    /// <summary>Reads the first eight bytes of a payload, big-endian and padded on the right with zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong HeadOf(Field field)
    {
        var word = Source.Word(start + field.Payload);
        var mask = field.Size >= 8 ? ulong.MaxValue : ~(ulong.MaxValue >> (8 * (int)field.Size));
        return word & mask;
    }

    /// <summary>
    /// Compares a payload's length, and its bytes after the first eight, with <paramref name="bytes"/>. The caller must
    /// already have compared the first eight bytes.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool RestEquals(Field field, ReadOnlySpan<byte> bytes)
    {
        if (field.Size != bytes.Length)
            return false;

        // Compare eight bytes at a time. The last read may overlap the previous one, to stay inside the payload.
        for (var end = 16; end < bytes.Length + 8; end += 8)
        {
            var at = Math.Min(end, bytes.Length) - 8;
            if (Source.Word(start + field.Payload + at) != BinaryPrimitives.ReadUInt64BigEndian(bytes[at..]))
                return false;
        }

        return true;
    }

    public bool PayloadEquals(Field field, ReadOnlySpan<byte> bytes) =>
        HeadOf(field) == PathStep.HeadOf(bytes) && RestEquals(field, bytes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CopyPayload(Field field, Span<byte> destination) =>
        Source.CopyTo(start + field.Payload, destination[..(int)field.Size]);

    public byte[] GetBytes(Field field) => Source.ToArray(start + field.Payload, (int)field.Size);

    public string GetString(Field field) => Source.GetString(start + field.Payload, (int)field.Size);

    /// <summary>Reads a payload of up to eight bytes as a big-endian number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong GetBits(Field field) =>
        field.Size == 0 ? 0 : Source.Word(start + field.Payload) >> (64 - (8 * (int)field.Size));

    public UInt128 GetWideBits(Field field) =>
        field.Size <= 8
            ? GetBits(field)
            : new UInt128(GetBits(field with { Size = field.Size - 8 }), Source.Word(start + field.End - 8));

    public double GetDouble(Field field) => BitConverter.UInt64BitsToDouble(GetBits(field));

    public float GetSingle(Field field) => BitConverter.UInt32BitsToSingle((uint)GetBits(field));

    // The minimum and maximum size of each type, indexed by type number. A maximum of -1 means no limit.
    private static ReadOnlySpan<byte> MinSizes => [0, 0, 0, 8, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 4];

    private static ReadOnlySpan<sbyte> MaxSizes => [0, 0, -1, 8, -1, 2, 4, -1, 4, 8, 16, -1, 0, 0, 1, 4];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool HasValidSize(Field field) =>
        field.Size <= (uint)MaxSizes[(int)field.Kind] && field.Size >= MinSizes[(int)field.Kind];

    // Reads the eight bytes at an offset, big-endian. A header's type is then the top three bits, and its size code the
    // next five.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong WordAt(long offset) =>
        (ulong)offset < (ulong)length ? Source.Word(start + offset) : throw PastEnd(offset);

    private Field ReadAnyKey(long offset)
    {
        var key = Read(offset);
        if (key.Kind == Field.Pointer)
            key = Follow(offset, key);
        return key.Kind == MmdbKind.String && key.End <= length
            ? key
            : throw Damaged(offset, "a map key is not a whole string");
    }

    private long SkipAny(long offset)
    {
        for (long pending = 1; pending > 0; pending--)
        {
            var word = WordAt(offset);
            var (bytes, children) = ControlByte.DecodeLength(word);
            if (bytes > 0)
            {
                offset += bytes;
                pending += children;
                continue;
            }

            var field = ReadLongHeader(offset, word);
            offset = field.End;
            pending += field.Children;
        }

        return offset;
    }

    private Field ReadLongHeader(long offset, ulong word)
    {
        var kind = (MmdbKind)(word >> 61);
        var size = (uint)(word >> 56) & SizeCode.Mask;
        var payload = offset + 1;
        word <<= 8;
        if (kind == Field.Extended)
        {
            kind = (MmdbKind)(word >> 56) + 7;
            if (kind is not ((>= MmdbKind.Int32 and <= MmdbKind.Array) or MmdbKind.Boolean or MmdbKind.Float))
                throw Damaged(offset, $"type {(int)kind} is not a type of value");
            word <<= 8;
            payload++;
        }

        return size switch
        {
            SizeCode.OneByte => new(kind, SizeCode.OneByteBase + (uint)(word >> 56), payload + 1),
            SizeCode.TwoBytes => new(kind, SizeCode.TwoBytesBase + (uint)(word >> 48), payload + 2),
            SizeCode.ThreeBytes => new(kind, SizeCode.ThreeBytesBase + (uint)(word >> 40), payload + 3),
            _ => new(kind, size, payload),
        };
    }

    private MmdbFormatException PastEnd(long offset) => Damaged(offset, "a value starts past the end of its section");

    private void ThrowBadPointer(long offset, string where) => throw Damaged(offset, $"a pointer leads {where}");

    private void ThrowBadSize(long offset, Field field) =>
        throw Damaged(
            Target(offset),
            field.End + field.Children > length
                ? $"a value of type {field.Kind} and size {field.Size} runs past the end of its section"
                : $"a value of type {field.Kind} cannot have size {field.Size}"
        );
}
