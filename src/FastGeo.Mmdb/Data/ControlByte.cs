using System.Runtime.CompilerServices;

namespace FastGeo.Mmdb.Data;

/// <summary>What a value's first byte says by itself. A table, because a branch on the type is hard to predict.</summary>
internal static class ControlByte
{
    public const uint EmptyString = (uint)MmdbKind.String << 5;

    /// <summary>The two bytes of a pointer to offset 0, and how many offsets such a pointer can reach.</summary>
    public const uint ShortestPointer = (uint)Field.Pointer << 13,
        ShortestReach = 0x800;

    private static readonly ushort[] Steps = AllSteps();

    /// <summary>The bytes up to the next field, and how many fields are this one's content. The length is 0 if the header has more bytes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (int Length, int Children) StepOver(ulong word) =>
        Steps[(int)(word >> 56)] is var step ? (step & 0xFF, step >> 8) : default;

    /// <summary>Where a pointer leads. Those of two and three bytes start where the shorter ones end: at 0x800 and at 0x80800.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint TargetOf(ulong word)
    {
        var extraBits = (int)(word >> 56) & 0x18;
        return extraBits == 0x18
            ? (uint)(word >> 24)
            : (uint)(word << 5 >> (53 - extraBits)) + (0x80800u & ((16u << extraBits) - 1));
    }

    private static ushort[] AllSteps()
    {
        var steps = new ushort[256];
        for (var control = 0x20; control < steps.Length; control++)
        {
            var kind = (MmdbKind)(control >> 5);
            var size = control & 0x1F;
            if (kind == Field.Pointer)
                steps[control] = (ushort)(2 + (size >> 3));
            else if (size < 29)
                steps[control] = (ushort)(kind == MmdbKind.Map ? 1 + ((2 * size) << 8) : 1 + size);
        }

        return steps;
    }
}
