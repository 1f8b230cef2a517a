using System.Globalization;
using System.Text;
using FastGeo.Addresses;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Lists;
using FastGeo.Mmdb;
using FastGeo.Parsing;

namespace FastGeo.Policies;

/// <summary>
/// Parses the values of a condition. A value that the field can never have throws <see cref="UsageException"/>.
/// </summary>
internal static class ConditionValues
{
    public static bool FlagOf(string name, List<string> values) =>
        values is [var only] && bool.TryParse(only, out var flag)
            ? flag
            : throw new UsageException($"{name} is only true or false. Did you mean \"{name}\" or \"!{name}\"?");

    public static ValueSet ListsOf(List<string> values, IReadOnlyList<string> listNames)
    {
        if (values.Except(listNames, NameRules.Comparer).FirstOrDefault() is not { } unknown)
            return new(values);

        var advice =
            $"Add --list {(NameRules.IsValid(unknown) ? unknown : "NAME")}=FILE, or a URL in place of the file";
        if (NameRules.Comparer.Equals(unknown, Catalogue.Everything))
            advice = "For any list, write just \"lists\"";
        else if (Catalogue.Find(unknown) is { } published)
            advice = $"Add --list {published.Name}";
        else if (Spelling.Nearest(unknown, listNames.Concat(Catalogue.Names)) is { } near)
            advice += $". Or did you mean \"{near}\"?";
        throw new UsageException($"no list {MessageText.Quoted(unknown)} is configured. {advice}");
    }

    public static AddressSet NetworksOf(List<string> values) => new(values.ConvertAll(RangeOf));

    /// <summary>
    /// Builds a condition that compares a field with values. A condition on <c>country</c> becomes one on
    /// <c>country_code</c>, because vendors spell country names differently.
    /// </summary>
    public static FieldCondition ComparisonOf(SummaryField field, List<string> values, bool isNegated) =>
        field.Name == "country"
            ? new(SummaryFields.CountryCode, new(values.Select(CodeOfName)), isNegated)
            : new(field, new(values.Select(value => TextOf(field, value))), isNegated);

    // Validates a value, and converts it to the form that a summary uses. Letter case may still differ.
    private static string TextOf(SummaryField field, string value) =>
        field switch
        {
            { Kind: FieldKind.CountryCode } => CountryCodeOf(value),
            { Kind: FieldKind.ContinentCode } => OneOf(Countries.ContinentCodes, field, value),
            { Kind: FieldKind.WholeNumber } => WholeNumberOf(field, value),
            { Kind: FieldKind.Coordinate } => DegreesOf(field, value),
            { Kind: FieldKind.Custom, Member: null } => throw new UsageException(
                "custom has no value of its own. Name one of its fields, as in custom.site"
            ),
            { Name: "verdict" } => OneOf(["allow", "deny"], field, value),
            { Name: "continent" } => OneOf(Countries.ContinentNames, field, value),
            { Name: "region_code" } when value is [_, _, '-', _, ..] => throw RegionWithCountry(value),
            _ => value,
        };

    private static UsageException RegionWithCountry(string value)
    {
        var meant = $"country_code={value[..2]} region_code={value[3..]}";
        return new UsageException($"region_code does not hold the country. Did you mean {MessageText.Quoted(meant)}?");
    }

    private static (AddressRange Range, bool IsIPv6) RangeOf(string value)
    {
        if (AddressRange.Parse(Encoding.UTF8.GetBytes(value), out var range) is { } problem)
            throw new UsageException($"{MessageText.Quoted(value)} is no network. {problem.TrimEnd('.')}");

        // ::1 and 0.0.0.1 have the same numeric value, so the address family must come from the text.
        _ = MmdbAddress.TryParse(value.Split('/', '-', '–')[0], out var first, out _);
        return (range, range.IsIPv6 || first.Unmap().IsIPv6);
    }

    private static string CountryCodeOf(string value)
    {
        var code = Encoding.ASCII.GetString(Countries.CodeOf(Encoding.UTF8.GetBytes(value)));
        if (code.Equals(value, StringComparison.OrdinalIgnoreCase))
            return code;

        var meant = code.Length > 0 ? code : CountryNames.CodeOf(CountryNames.Nearest(value) ?? "");
        if (value.Equals("EU", StringComparison.OrdinalIgnoreCase))
            meant = "in_european_union";
        var advice = meant is null ? "A code is two letters, such as DE" : $"Did you mean \"{meant}\"?";
        throw new UsageException($"{MessageText.Quoted(value)} is no country's code. {advice}");
    }

    private static string CodeOfName(string value)
    {
        if (value.Length == 2)
            throw new UsageException($"country holds a name. Did you mean \"country_code={CountryCodeOf(value)}\"?");
        if (CountryNames.CodeOf(value) is { } code)
            return code;

        var advice = CountryNames.Nearest(value) is { } near
            ? $"Did you mean \"{near}\", or \"country_code={CountryNames.CodeOf(near)}\"?"
            : "Give its two letters, as in country_code=DE";
        throw new UsageException($"{MessageText.Quoted(value)} is no country's English name. {advice}");
    }

    private static string OneOf(IEnumerable<string> known, SummaryField field, string value) =>
        known.Contains(value, StringComparer.OrdinalIgnoreCase)
            ? value
            : throw Wrong(field, value, $"one of {string.Join(", ", known)}");

    private static string WholeNumberOf(SummaryField field, string value)
    {
        var hasPrefix = field.Name == "asn" && value.StartsWith("AS", StringComparison.OrdinalIgnoreCase);
        return Digits.TryParse(hasPrefix ? value[2..] : value, out uint number) && number > 0
            ? number.ToString(CultureInfo.InvariantCulture)
            : throw Wrong(field, value, "a whole number above zero");
    }

    private static string DegreesOf(SummaryField field, string value) =>
        double.TryParse(value, NumberStyles.Float, CultureInfo.InvariantCulture, out var degrees)
        && Math.Abs(degrees) <= 180
            ? new ByteBuffer(capacity: 64).AppendCoordinate(degrees).ToString()
            : throw Wrong(field, value, "degrees, such as 52.52");

    private static UsageException Wrong(SummaryField field, string value, string expected) =>
        new($"{field.Name} is never {MessageText.Quoted(value)}, but {expected}");
}
