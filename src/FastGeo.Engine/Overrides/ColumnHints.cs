using FastGeo.Fields;
using FastGeo.Formatting;

namespace FastGeo.Overrides;

/// <summary>Warns of columns that go under <c>custom</c> although they plainly mean a summary field.</summary>
internal static class ColumnHints
{
    // Names that tables use and no database does. The databases' own keys are in SummaryFields.
    private static readonly Dictionary<string, string> OtherNames = new()
    {
        ["country_code"] = "cc iso2 iso_code alpha2 alpha2code country_iso",
        ["region_code"] = "subdivision_1_iso_code subdivision_code state_code",
        ["region"] = "subdivision_1_name subdivision province stateprov",
        ["city"] = "city_name town",
        ["postal_code"] = "postal zip zip_code",
        ["longitude"] = "lon long",
        ["asn"] = "as as_number",
        ["as_organization"] = "as_org as_organisation asn_name",
    };

    /// <param name="fields">The field that each column of a table fills.</param>
    public static IEnumerable<string> WarningsFor(IReadOnlyList<(string Name, SummaryField Field)> fields)
    {
        var filled = fields.Select(column => column.Field.Name).ToHashSet();
        foreach (var (name, field) in fields.Where(column => column.Field.Name == CustomFields.Prefix + column.Name))
        {
            if (FieldMeantBy(name) is { } meant && !filled.Contains(meant.Name))
                yield return $"the column {MessageText.Quoted(name)} is kept as {field.Name}. To fill the field {meant.Name}, name it {meant.Name}.";
        }

        if (filled.Contains("custom.geoname_id") && !filled.Contains("country_code") && !filled.Contains("country"))
        {
            yield return "its places are only ids in geoname_id, which point into a second file, so it gives no country. "
                + "Use the vendor's .mmdb edition instead.";
        }
    }

    private static SummaryField? FieldMeantBy(string name) =>
        SummaryFields
            .All.Where(field =>
                field.Merge != Merge.Address && field.Kind is not (FieldKind.Custom or FieldKind.ListNames)
            )
            .FirstOrDefault(field => NamesOf(field).Select(LettersAndDigitsOf).Contains(LettersAndDigitsOf(name)));

    // The key "name" means the AS in one vendor's files, but may mean anything in a table.
    private static IEnumerable<string> NamesOf(SummaryField field) =>
        field
            .Keys.Select(key => key.Path)
            .Where(path => path.Length > 1 && path != "name")
            .Concat(OtherNames.GetValueOrDefault(field.Name)?.Split(' ') ?? [])
            .Append(field.Name);

    private static string LettersAndDigitsOf(string name) => string.Concat(name.Where(char.IsLetterOrDigit));
}
