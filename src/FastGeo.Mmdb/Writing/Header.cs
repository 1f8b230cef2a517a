using System.Buffers;
using FastGeo.Mmdb.Data;

namespace FastGeo.Mmdb.Writing;

/// <summary>Encodes value headers and pointers.</summary>
internal static class Header
{
    public const int MaxSize = (int)SizeCode.ThreeBytesBase + (1 << 24) - 1;

    private const int LastShortKind = 7;

    // The smallest target offsets that need a pointer of three, four and five bytes.
    private const uint ThreeByteBase = ControlByte.ShortPointerRange;
    private const uint FourByteBase = ThreeByteBase + (1 << 19);
    private const uint FiveByteFrom = FourByteBase + (1 << 27);

    /// <exception cref="ArgumentException">The size exceeds the format's maximum.</exception>
    public static void Write(MmdbKind kind, int size, ArrayBufferWriter<byte> output)
    {
        if (size > MaxSize)
            throw new ArgumentException($"A value of type {kind} has size {size}, and the format allows {MaxSize}.");

        var (code, extra, extraBytes) = (uint)size switch
        {
            < SizeCode.OneByteBase => ((uint)size, 0u, 0),
            < SizeCode.TwoBytesBase => (SizeCode.OneByte, (uint)size - SizeCode.OneByteBase, 1),
            < SizeCode.ThreeBytesBase => (SizeCode.TwoBytes, (uint)size - SizeCode.TwoBytesBase, 2),
            _ => (SizeCode.ThreeBytes, (uint)size - SizeCode.ThreeBytesBase, 3),
        };
        if ((int)kind <= LastShortKind)
            WriteBigEndian(((uint)kind << 5) | code, 1, output);
        else
            WriteBigEndian((code << 8) | ((uint)kind - LastShortKind), 2, output);
        WriteBigEndian(extra, extraBytes, output);
    }

    public static int PointerLength(uint target) =>
        target switch
        {
            < ThreeByteBase => 2,
            < FourByteBase => 3,
            < FiveByteFrom => 4,
            _ => 5,
        };

    public static void WritePointer(uint target, ArrayBufferWriter<byte> output)
    {
        var length = PointerLength(target);
        var stored = length switch
        {
            3 => target - ThreeByteBase,
            4 => target - FourByteBase,
            _ => target,
        };
        var control = ((ulong)Field.Pointer << 5) | ((ulong)(length - 2) << 3);
        WriteBigEndian((control << (8 * (length - 1))) | stored, length, output);
    }

    public static void WriteBigEndian(UInt128 value, int length, ArrayBufferWriter<byte> output)
    {
        var buffer = output.GetSpan(length);
        for (var i = 0; i < length; i++)
            buffer[i] = (byte)(value >> (8 * (length - 1 - i)));
        output.Advance(length);
    }
}
