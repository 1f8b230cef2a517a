using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace FastGeo.Http.Lanes;

/// <summary>
/// Finds where a run of one class of bytes ends in a request head, 16 bytes at a time. The runs are so short that
/// calling the framework's search methods costs more than the search itself.
/// </summary>
internal static class HeadScan
{
    /// <summary>The vector width in bytes. The text to scan must be at least this long.</summary>
    public const int Width = 16;

    private interface IRun
    {
        static abstract Vector128<byte> Matches(Vector128<byte> bytes);
    }

    /// <summary>Finds the end of a run of visible ASCII, as in a request target.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int EndOfVisible(ReadOnlySpan<byte> text, int start) => EndOf<VisibleRun>(text, start);

    /// <summary>Finds the end of a run of bytes from 0x20 up, as in a header line.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int EndOfText(ReadOnlySpan<byte> text, int start) => EndOf<TextRun>(text, start);

    /// <summary>Finds the end of a run of letters, digits, '-', '_' and '.', as in a header or host name.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int EndOfName(ReadOnlySpan<byte> text, int start) => EndOf<NameRun>(text, start);

    // Returns the index of the first byte at or after start that is not in the run, or else the text's length.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int EndOf<TRun>(ReadOnlySpan<byte> text, int start)
        where TRun : IRun
    {
        for (var at = start; at < text.Length; at += Width)
        {
            // Near the end, load the last 16 bytes and shift out the bits of those already scanned.
            var from = Math.Min(at, text.Length - Width);
            var isInRun = TRun.Matches(Vector128.Create(text.Slice(from, Width)));
            var others = (~isInRun).ExtractMostSignificantBits() >> (at - from);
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
        public static Vector128<byte> Matches(Vector128<byte> bytes) => InRange(bytes, '!', '~');
    }

    private readonly struct TextRun : IRun
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector128<byte> Matches(Vector128<byte> bytes) =>
            Vector128.GreaterThanOrEqual(bytes, Vector128.Create((byte)' '));
    }

    private readonly struct NameRun : IRun
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector128<byte> Matches(Vector128<byte> bytes) =>
            InRange(bytes | Vector128.Create((byte)0x20), 'a', 'z')
            | InRange(bytes, '0', '9')
            | InRange(bytes, '-', '.')
            | Vector128.Equals(bytes, Vector128.Create((byte)'_'));
    }
}
