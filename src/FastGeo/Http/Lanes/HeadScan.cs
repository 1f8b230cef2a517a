using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace FastGeo.Http.Lanes;

/// <summary>
/// Finds the ends of the runs of bytes that a request's head is made of, 16 at a time. They are so short that a call
/// into the framework's searches costs more than the search.
/// </summary>
internal static class HeadScan
{
    /// <summary>The least length of a text.</summary>
    public const int Width = 16;

    private interface IRun
    {
        static abstract Vector128<byte> Holds(Vector128<byte> bytes);
    }

    /// <summary>Visible ASCII, as in a request's target.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int EndOfVisible(ReadOnlySpan<byte> text, int start) => EndOf<VisibleRun>(text, start);

    /// <summary>All but control characters, as in a header's line.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int EndOfText(ReadOnlySpan<byte> text, int start) => EndOf<TextRun>(text, start);

    /// <summary>Letters, digits, '-', '_' and '.', as in the name of a header or a host.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int EndOfName(ReadOnlySpan<byte> text, int start) => EndOf<NameRun>(text, start);

    // The index of the first byte from the start on that is not of the run, or the length of the text.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int EndOf<TRun>(ReadOnlySpan<byte> text, int start)
        where TRun : IRun
    {
        for (var at = start; at < text.Length; at += Width)
        {
            // Near the end, the last 16 bytes are read, and those already passed are shifted out.
            var from = Math.Min(at, text.Length - Width);
            var isOfRun = TRun.Holds(Vector128.Create(text.Slice(from, Width)));
            var others = (~isOfRun).ExtractMostSignificantBits() >> (at - from);
            if (others != 0)
                return at + BitOperations.TrailingZeroCount(others);
        }

        return text.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<byte> InRange(Vector128<byte> bytes, char first, char last) =>
        Vector128.LessThanOrEqual(bytes - Vector128.Create((byte)first), Vector128.Create((byte)(last - first)));

    private readonly struct VisibleRun : IRun
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector128<byte> Holds(Vector128<byte> bytes) => InRange(bytes, '!', '~');
    }

    private readonly struct TextRun : IRun
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector128<byte> Holds(Vector128<byte> bytes) =>
            Vector128.GreaterThanOrEqual(bytes, Vector128.Create((byte)' '));
    }

    private readonly struct NameRun : IRun
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector128<byte> Holds(Vector128<byte> bytes) =>
            InRange(bytes | Vector128.Create((byte)0x20), 'a', 'z')
            | InRange(bytes, '0', '9')
            | InRange(bytes, '-', '.')
            | Vector128.Equals(bytes, Vector128.Create((byte)'_'));
    }
}
