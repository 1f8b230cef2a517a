using System.Globalization;
using System.Text;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Parsing;
using FastGeo.Summaries;

namespace FastGeo.Overrides;

/// <summary>One row cannot be used. The rest of its file can.</summary>
internal sealed class BadRowException(string cause) : Exception(cause);

/// <summary>Reads a cell as the value of a summary field, in the ways that people and spreadsheets write it.</summary>
internal static class CellValues
{
    // As typed, and as spreadsheets in the most widespread languages save them.
    private static readonly string[] Trues =
    [
        "true",
        "yes",
        "y",
        "1",
        "wahr",
        "vrai",
        "verdadero",
        "vero",
        "verdadeiro",
    ];
    private static readonly string[] Falses = ["false", "no", "n", "0", "falsch", "faux", "falso"];

    /// <summary>The value, or null for a filler such as <c>-</c>.</summary>
    /// <exception cref="BadRowException">The text is not what the field holds.</exception>
    public static object? Parse(SummaryField field, string text)
    {
        var utf8 = Encoding.UTF8.GetBytes(text);
        if (Scalars.IsPlaceholder(utf8))
            return null;

        return field.Kind switch
        {
            FieldKind.CountryCode => CodeOrNull(Countries.CodeOf(utf8))
                ?? throw Wrong("a country's two letters, such as DE"),
            FieldKind.ContinentCode => CodeOrNull(Countries.ContinentCodeOf(utf8))
                ?? throw Wrong("AF, AN, AS, EU, NA, OC or SA"),
            FieldKind.Coordinate => DegreesOf(text, field.Name == "latitude" ? 90 : 180)
                ?? throw Wrong("degrees, such as 52.52"),
            FieldKind.WholeNumber => WholeNumberOf(text, isAsn: field.Name == "asn")
                ?? throw Wrong("a whole number with no separators"),
            FieldKind.Flag => FlagOf(text) ?? throw Wrong("true or false"),
            _ => text,
        };

        BadRowException Wrong(string expected) =>
            new($"{field.Name} is {MessageText.Quoted(text)}, and must be {expected}.");
    }

    private static string? CodeOrNull(ReadOnlySpan<byte> code) => code.IsEmpty ? null : Encoding.ASCII.GetString(code);

    // Degrees never reach a thousand, so a comma can only be a decimal one.
    private static double? DegreesOf(string text, double limit)
    {
        var plain = text.TrimEnd('°').Replace(',', '.').Replace('−', '-');
        var isNumber = double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out var degrees);
        return isNumber && Math.Abs(degrees) <= limit ? degrees : null;
    }

    // "64500.0" is a spreadsheet's whole number, while "64.000" may be 64 or 64,000.
    private static object? WholeNumberOf(string text, bool isAsn)
    {
        var digits = isAsn && text.StartsWith("AS", StringComparison.OrdinalIgnoreCase) ? text[2..].TrimStart() : text;
        if (digits.Split('.', ',') is [var whole, "0" or "00"])
            digits = whole;

        if (isAsn)
            return Digits.TryParse(digits, out uint number) ? number : null;
        return Digits.TryParse(digits, out ushort radius) ? radius : null;
    }

    private static bool? FlagOf(string text)
    {
        if (Trues.Contains(text, StringComparer.OrdinalIgnoreCase))
            return true;
        return Falses.Contains(text, StringComparer.OrdinalIgnoreCase) ? false : null;
    }
}
