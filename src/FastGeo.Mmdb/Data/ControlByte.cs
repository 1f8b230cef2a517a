using System.Runtime.CompilerServices;

namespace FastGeo.Mmdb.Data;

/// <summary>
/// Decodes a value's first byte, the control byte. Uses a lookup table, because a branch on the type is hard to
/// predict.
/// </summary>
internal static class ControlByte
{
    public const uint EmptyString = (uint)MmdbKind.String << 5;

    /// <summary>The two bytes of a pointer to offset 0.</summary>
    public const uint ShortestPointer = (uint)Field.Pointer << 13;

    /// <summary>How many offsets a pointer of two bytes can reach.</summary>
    public const uint ShortPointerRange = 0x800;

    // For each control byte: the length in the low byte, and the number of children in the high one.
    private static readonly ushort[] Steps = AllSteps();

    /// <summary>
    /// Returns the number of bytes to the next field, and the number of child fields. The length is 0 if the control
    /// byte is not enough to determine it: the type is extended, or the size takes extra bytes.
    /// </summary>
    /// <param name="word">The eight bytes from the control byte on, big-endian.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (int Length, int Children) DecodeLength(ulong word)
    {
        var step = Steps[(int)(word >> 56)];
        return (step & 0xFF, step >> 8);
    }

    /// <summary>Decodes a pointer's target offset from the eight bytes that start at its control byte.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint TargetOf(ulong word)
    {
        // Bits 3 and 4 of the control byte hold the pointer's length in bytes, minus two. Masking them without shifting
        // multiplies that value by eight, which gives the number of extra bits.
        var extraBits = (int)(word >> 56) & 0x18;
        if (extraBits == 0x18)
            return (uint)(word >> 24);

        // Each pointer size has a base offset, where the range of the next shorter size ends: 0, 0x800 or 0x80800. A
        // mask selects the base without a branch.
        var stored = (uint)(word << 5 >> (53 - extraBits));
        var start = 0x80800u & ((16u << extraBits) - 1);
        return stored + start;
    }

    private static ushort[] AllSteps()
    {
        var steps = new ushort[256];
        for (var control = 0x20; control < steps.Length; control++)
        {
            var kind = (MmdbKind)(control >> 5);
            var size = control & (int)SizeCode.Mask;
            if (kind == Field.Pointer)
                steps[control] = (ushort)(2 + (size >> 3));
            else if (size < SizeCode.OneByte)
                steps[control] = (ushort)(kind == MmdbKind.Map ? 1 + ((2 * size) << 8) : 1 + size);
        }

        return steps;
    }
}
