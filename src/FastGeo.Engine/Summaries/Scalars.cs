using System.Globalization;
using FastGeo.Mmdb;
using FastGeo.Parsing;

namespace FastGeo.Summaries;

/// <summary>
/// Reads scalar values from records. Vendors may store a value in its native type or as text, and may use a placeholder
/// for an unknown value.
/// </summary>
internal static class Scalars
{
    private const int MaxNumberLength = 64;

    /// <summary>Whether the text is a placeholder for a missing value, such as <c>-</c> or <c>N/A</c>.</summary>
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

    /// <summary>Returns the value as a positive integer, or zero if it is not one.</summary>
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

    /// <summary>
    /// Copies a string value into the buffer and returns its text. Returns an empty span if the value is not a string
    /// or does not fit.
    /// </summary>
    public static ReadOnlySpan<byte> TextOf(scoped in MmdbValue value, Span<byte> buffer) =>
        value.TryCopyString(buffer, out var length) ? buffer[..length] : default;

    // Converts a float to the double with the same decimal digits. A cast would turn 0.1 into 0.10000000149011612.
    private static double Widened(float number)
    {
        Span<byte> digits = stackalloc byte[MaxNumberLength];
        _ = number.TryFormat(digits, out var length, default, CultureInfo.InvariantCulture);
        return double.Parse(digits[..length], CultureInfo.InvariantCulture);
    }
}
