using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace FastGeo.Mmdb.Addresses;

/// <summary>
/// Parses a dotted quad with no branch on its digits. A byte-by-byte loop spends most of its time on mispredicting
/// where each part ends.
/// </summary>
internal static class IPv4VectorParser
{
    // In a shuffle, this index gives a zero byte.
    private const byte Zero = 0x80;

    // One entry for each of the 81 combinations of part lengths. Shuffle puts each part's digits, aligned right, in the
    // first three bytes of its own 32-bit lane. Minimum is the smallest value that each part can have at its length
    // without a leading zero.
    private static readonly (Vector128<byte> Shuffle, Vector128<int> Minimum)[] Layouts =
    [
        .. Enumerable.Range(0, 81).Select(Layout),
    ];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool CanParse(ReadOnlySpan<byte> text) => Ssse3.IsSupported && text.Length is >= 8 and <= 15;

    public static bool TryParse(ReadOnlySpan<byte> text, out uint bits)
    {
        bits = 0;

        // Two loads that overlap put the text in one vector, with zeros after it, and never read past its end.
        var tail = BinaryPrimitives.ReadUInt64LittleEndian(text[^8..]) >> 8 >> (8 * (15 - text.Length));
        var bytes = Vector128.Create(BinaryPrimitives.ReadUInt64LittleEndian(text), tail).AsByte();
        var digits = bytes - Vector128.Create((byte)'0');
        var dots = Vector128.Equals(bytes, Vector128.Create((byte)'.')).ExtractMostSignificantBits();
        var decimals = Vector128.LessThan(digits, Vector128.Create((byte)10)).ExtractMostSignificantBits();
        if ((dots | decimals) != (1u << text.Length) - 1)
            return false;

        var firstDot = BitOperations.TrailingZeroCount(dots);
        dots = WithoutLowestBit(dots);
        var secondDot = BitOperations.TrailingZeroCount(dots);
        dots = WithoutLowestBit(dots);
        var thirdDot = BitOperations.TrailingZeroCount(dots);
        var hasMoreDots = WithoutLowestBit(dots) != 0;

        // Each part's length minus one, from 0 to 2. These are the four base-3 digits of the index into Layouts.
        var first = (uint)(firstDot - 1);
        var second = (uint)(secondDot - firstDot - 2);
        var third = (uint)(thirdDot - secondDot - 2);
        var fourth = (uint)(text.Length - thirdDot - 2);
        if (hasMoreDots || first > 2 || second > 2 || third > 2 || fourth > 2)
            return false;
        ref readonly var layout = ref Layouts[(first * 27) + (second * 9) + (third * 3) + fourth];

        var placeValues = Vector128.Create(100, 10, 1, 0, 100, 10, 1, 0, 100, 10, 1, 0, 100, 10, 1, (sbyte)0);
        var pairs = Ssse3.MultiplyAddAdjacent(Ssse3.Shuffle(digits, layout.Shuffle), placeValues);
        var parts = Sse2.MultiplyAddAdjacent(pairs, Vector128.Create((short)1));
        var tooLarge = Vector128.GreaterThan(parts, Vector128.Create(255));
        var withLeadingZero = Vector128.LessThan(parts, layout.Minimum);
        if ((tooLarge | withLeadingZero) != Vector128<int>.Zero)
            return false;

        // Gathers each lane's low byte, with the first part highest.
        bits = Ssse3.Shuffle(parts.AsByte(), Vector128.Create(0x00_04_08_0Cu).AsByte()).AsUInt32().ToScalar();
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint WithoutLowestBit(uint mask) => mask & (mask - 1);

    private static (Vector128<byte>, Vector128<int>) Layout(int index)
    {
        Span<byte> shuffle = stackalloc byte[16];
        Span<int> minimum = stackalloc int[4];
        shuffle.Fill(Zero);
        ReadOnlySpan<int> powersOfThree = [27, 9, 3, 1];
        var partStart = 0;
        for (var part = 0; part < 4; part++)
        {
            var length = (index / powersOfThree[part] % 3) + 1;
            minimum[part] = length switch
            {
                1 => 0,
                2 => 10,
                _ => 100,
            };
            var lane = shuffle.Slice(4 * part, 3);
            for (var digit = 0; digit < length; digit++)
                lane[3 - length + digit] = (byte)(partStart + digit);
            partStart += length + ".".Length;
        }

        return (Vector128.Create<byte>(shuffle), Vector128.Create<int>(minimum));
    }
}
