using System.Globalization;
using System.Numerics;

namespace FastGeo.Parsing;

internal static class Digits
{
    /// <summary>Parses a number that is only digits, with no sign, space or separator.</summary>
    public static bool TryParse<T>(ReadOnlySpan<char> text, out T number)
        where T : struct, IBinaryInteger<T> =>
        T.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out number);
}
