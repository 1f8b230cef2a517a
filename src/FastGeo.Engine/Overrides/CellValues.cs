using System.Globalization;
using System.Text;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Parsing;
using FastGeo.Summaries;

namespace FastGeo.Overrides;

/// <summary>Thrown for an invalid row. The row is skipped, and the rest of the file is still used.</summary>
internal sealed class BadRowException(string cause) : Exception(cause);

/// <summary>
/// Parses a cell as a summary field's value, accepting the formats that people and spreadsheets commonly use.
/// </summary>
internal static class CellValues
{
    // The spellings that people type, and those that spreadsheets save in the most common languages.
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

    /// <summary>Parses the text. Returns null for a placeholder such as <c>-</c>.</summary>
    /// <exception cref="BadRowException">The text is not a valid value for the field.</exception>
    public static object? Parse(SummaryField field, string text)
    {
        var utf8 = Encoding.UTF8.GetBytes(text);
        if (Scalars.IsPlaceholder(utf8))
            return null;

        return field.Kind switch
        {
            FieldKind.CountryCode => CodeOrNull(Countries.CodeOf(utf8))
                ?? throw Invalid("a country's two letters, such as DE"),
            FieldKind.ContinentCode => CodeOrNull(Countries.ContinentCodeOf(utf8))
                ?? throw Invalid("AF, AN, AS, EU, NA, OC or SA"),
            FieldKind.Coordinate => DegreesOf(text, field.Name == "latitude" ? 90 : 180)
                ?? throw Invalid("degrees, such as 52.52"),
            FieldKind.WholeNumber => WholeNumberOf(text, isAsn: field.Name == "asn")
                ?? throw Invalid("a whole number with no separators"),
            FieldKind.Flag => FlagOf(text) ?? throw Invalid("true or false"),
            _ => text,
        };

        BadRowException Invalid(string expected) =>
            new($"{field.Name} is {MessageText.Quoted(text)}, and must be {expected}.");
    }

    private static string? CodeOrNull(ReadOnlySpan<byte> code) => code.IsEmpty ? null : Encoding.ASCII.GetString(code);

    // Degrees never reach a thousand, so a comma can only be a decimal separator.
    private static double? DegreesOf(string text, double limit)
    {
        var plain = text.TrimEnd('°').Replace(',', '.').Replace('−', '-');
        var isNumber = double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out var degrees);
        return isNumber && Math.Abs(degrees) <= limit ? degrees : null;
    }

    // Accepts "64500.0", which is how a spreadsheet may save an integer. Rejects "64.000", which could be 64 or 64,000.
    private static object? WholeNumberOf(string text, bool isAsn)
    {
        var digits = isAsn && text.StartsWith("AS", StringComparison.OrdinalIgnoreCase) ? text[2..].TrimStart() : text;
        if (digits.Split('.', ',') is [var whole, "0" or "00"])
            digits = whole;

        if (isAsn)
            return Digits.TryParse(digits, out uint number) ? number : null;
        return Digits.TryParse(digits, out ushort radius) ? radius : null;
    }

    public static bool? FlagOf(string text)
    {
        if (Trues.Contains(text, StringComparer.OrdinalIgnoreCase))
            return true;
        return Falses.Contains(text, StringComparer.OrdinalIgnoreCase) ? false : null;
    }
}
