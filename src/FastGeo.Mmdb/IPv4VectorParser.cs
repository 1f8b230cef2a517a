using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace FastGeo.Mmdb;

/// <summary>
/// Parses a dotted quad with no branch on its digits. A byte-by-byte loop spends most of its time on mispredicting
/// where each part ends.
/// </summary>
internal static class IPv4VectorParser
{
    private const byte Zero = 0x80;

    // One entry for each of the 81 combinations of part lengths. A shuffle puts each part's digits, aligned right,
    // in the first three bytes of its own 32-bit lane. A minimum is the least value that has no leading zero.
    private static readonly (Vector128<byte> Shuffle, Vector128<int> Minimum)[] Layouts =
    [
        .. Enumerable.Range(0, 81).Select(Layout),
    ];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool CanParse(ReadOnlySpan<byte> text) => Ssse3.IsSupported && text.Length is >= 8 and <= 15;

    public static bool TryParse(ReadOnlySpan<byte> text, out uint bits)
    {
        bits = 0;
        var tail = BinaryPrimitives.ReadUInt64LittleEndian(text[^8..]) >> 8 >> (8 * (15 - text.Length));
        var bytes = Vector128.Create(BinaryPrimitives.ReadUInt64LittleEndian(text), tail).AsByte();
        var digits = bytes - Vector128.Create((byte)'0');
        var dots = Vector128.Equals(bytes, Vector128.Create((byte)'.')).ExtractMostSignificantBits();
        var decimals = Vector128.LessThan(digits, Vector128.Create((byte)10)).ExtractMostSignificantBits();
        if ((dots | decimals) != (1u << text.Length) - 1)
            return false;

        var first = BitOperations.TrailingZeroCount(dots);
        var second = BitOperations.TrailingZeroCount(dots &= dots - 1);
        var third = BitOperations.TrailingZeroCount(dots &= dots - 1);
        uint a = (uint)(first - 1),
            b = (uint)(second - first - 2),
            c = (uint)(third - second - 2),
            d = (uint)(text.Length - third - 2);
        if ((dots & (dots - 1)) != 0 || a > 2 || b > 2 || c > 2 || d > 2)
            return false;

        ref readonly var layout = ref Layouts[(a * 27) + (b * 9) + (c * 3) + d];
        var pairs = Ssse3.MultiplyAddAdjacent(
            Ssse3.Shuffle(digits, layout.Shuffle),
            Vector128.Create(100, 10, 1, 0, 100, 10, 1, 0, 100, 10, 1, 0, 100, 10, 1, (sbyte)0)
        );
        var parts = Sse2.MultiplyAddAdjacent(pairs, Vector128.Create((short)1));
        if (
            (Vector128.GreaterThan(parts, Vector128.Create(255)) | Vector128.LessThan(parts, layout.Minimum))
            != Vector128<int>.Zero
        )
        {
            return false;
        }

        bits = Ssse3.Shuffle(parts.AsByte(), Vector128.Create(0x00_04_08_0Cu).AsByte()).AsUInt32().ToScalar();
        return true;
    }

    private static (Vector128<byte>, Vector128<int>) Layout(int index)
    {
        Span<byte> shuffle = stackalloc byte[16];
        Span<int> minimum = stackalloc int[4];
        shuffle.Fill(Zero);
        for (int part = 0, at = 0, weight = 27; part < 4; part++, at++, weight /= 3)
        {
            var length = (index / weight % 3) + 1;
            minimum[part] = length switch
            {
                1 => 0,
                2 => 10,
                _ => 100,
            };
            for (var digit = 3 - length; digit < 3; digit++)
                shuffle[(part * 4) + digit] = (byte)at++;
        }

        return (Vector128.Create<byte>(shuffle), Vector128.Create<int>(minimum));
    }
}
