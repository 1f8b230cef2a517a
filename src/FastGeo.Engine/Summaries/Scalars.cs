using System.Globalization;
using FastGeo.Mmdb;
using FastGeo.Parsing;

namespace FastGeo.Summaries;

/// <summary>
/// Reads single values as vendors write them: in their own type or as text, and with fillers for the unknown.
/// </summary>
internal static class Scalars
{
    private const int MaxNumberLength = 64;

    /// <summary>Whether text only says that there is none.</summary>
    public static bool IsPlaceholder(ReadOnlySpan<byte> text) =>
        text switch
        {
            [] or [(byte)' ' or (byte)'-' or (byte)'?', ..] => !text.ContainsAnyExcept(" -?"u8),
            [(byte)'N' or (byte)'n', ..] => text.EqualsIgnoreCase("N/A"u8)
                || text.EqualsIgnoreCase("null"u8)
                || text.EqualsIgnoreCase("Not routed"u8),
            [(byte)'U' or (byte)'u', ..] => text.EqualsIgnoreCase("unknown"u8),
            _ => false,
        };

    public static bool? FlagOf(in MmdbValue value)
    {
        if (value.TryGetBoolean(out var flag))
            return flag;

        var text = TextOf(value, stackalloc byte[MaxNumberLength]);
        if (text.EqualsIgnoreCase("true"u8))
            return true;
        return text.EqualsIgnoreCase("false"u8) ? false : null;
    }

    /// <summary>A number above zero, or zero for anything else.</summary>
    public static long WholeNumberOf(in MmdbValue value)
    {
        if (value.TryGetInteger(out long number))
            return Math.Max(number, 0);

        var digits = TextOf(value, stackalloc byte[MaxNumberLength]).TrimStart("ASas"u8);
        return long.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out number) ? number : 0;
    }

    public static double? NumberOf(in MmdbValue value)
    {
        if (value.TryGetDouble(out var number))
            return value.Kind == MmdbKind.Float ? Widened((float)number) : number;
        if (value.TryGetInteger(out long whole))
            return whole;

        var text = TextOf(value, stackalloc byte[MaxNumberLength]);
        return double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out number) ? number : null;
    }

    /// <summary>A string's text, and nothing for any other value or one that does not fit.</summary>
    public static ReadOnlySpan<byte> TextOf(scoped in MmdbValue value, Span<byte> room) =>
        value.TryCopyString(room, out var length) ? room[..length] : default;

    // The double with the same digits. A cast would make 0.1 into 0.10000000149011612.
    private static double Widened(float number)
    {
        Span<byte> digits = stackalloc byte[MaxNumberLength];
        _ = number.TryFormat(digits, out var length, default, CultureInfo.InvariantCulture);
        return double.Parse(digits[..length], CultureInfo.InvariantCulture);
    }
}
