using FastGeo.Mmdb;
using static FastGeo.Lookup.SummaryField;

namespace FastGeo.Lookup;

/// <summary>How a value in a record becomes a summary field. A value of any other type is passed over.</summary>
internal enum Reading
{
    Text,

    /// <summary>A map from language to name.</summary>
    Names,

    /// <summary>Text, if it is a two-letter code.</summary>
    TextIfCode,

    /// <summary>Text, unless it is a two-letter code.</summary>
    TextIfName,

    /// <summary>A number, or text that is one.</summary>
    Number,

    /// <summary>A whole number, or text that is one, with or without "AS" before it.</summary>
    Whole,

    /// <summary>A boolean, shown only when true.</summary>
    Flag,
}

/// <summary>Where one vendor keeps one field.</summary>
/// <param name="Path">Keys joined by dots. <c>0</c> is an array's first item.</param>
/// <param name="Field">The field that it fills.</param>
/// <param name="Reading">How the value is read.</param>
/// <param name="Beside">A field that the record must also have a key for. It keeps a common word from being misread in an unknown schema.</param>
internal readonly record struct FieldRule(
    string Path,
    SummaryField Field,
    Reading Reading = Reading.Text,
    SummaryField? Beside = null
);

/// <summary>Every known schema. To add one, add its keys. Where a record fits two rules for one field, the earlier rule wins.</summary>
internal static class Schemas
{
    private const int LanguagesTried = 3;

    private static readonly FieldRule[] Rules =
    [
        // MaxMind, DB-IP, IP2Location
        new("continent.code", ContinentCode),
        new("continent.names", Continent, Reading.Names),
        new("country.iso_code", CountryCode),
        new("country.names", Country, Reading.Names),
        new("country.is_in_european_union", InEuropeanUnion, Reading.Flag),
        new("registered_country.iso_code", RegisteredCountryCode),
        new("subdivisions.0.iso_code", RegionCode),
        new("subdivisions.0.names", Region, Reading.Names),
        new("city.names", City, Reading.Names),
        new("postal.code", PostalCode),
        new("location.latitude", Latitude, Reading.Number),
        new("location.longitude", Longitude, Reading.Number),
        new("location.accuracy_radius", AccuracyRadius, Reading.Whole),
        new("location.time_zone", SummaryField.TimeZone),
        new("autonomous_system_number", Asn, Reading.Whole),
        new("autonomous_system_organization", AsOrganization),
        new("traits.autonomous_system_number", Asn, Reading.Whole),
        new("traits.autonomous_system_organization", AsOrganization),
        // IPinfo, IPLocate
        new("country_code", CountryCode),
        new("country", CountryCode, Reading.TextIfCode),
        new("country_name", Country, Beside: CountryCode),
        new("country", Country, Reading.TextIfName, Beside: CountryCode),
        new("continent_code", ContinentCode, Beside: CountryCode),
        new("continent", ContinentCode, Reading.TextIfCode, Beside: CountryCode),
        new("continent_name", Continent, Beside: CountryCode),
        new("continent", Continent, Reading.TextIfName, Beside: CountryCode),
        new("region_code", RegionCode, Beside: CountryCode),
        new("region", Region, Beside: CountryCode),
        new("city", City, Beside: CountryCode),
        new("postal_code", PostalCode, Beside: CountryCode),
        new("timezone", SummaryField.TimeZone, Beside: CountryCode),
        new("latitude", Latitude, Reading.Number, Beside: CountryCode),
        new("longitude", Longitude, Reading.Number, Beside: CountryCode),
        new("lat", Latitude, Reading.Number, Beside: CountryCode),
        new("lng", Longitude, Reading.Number, Beside: CountryCode),
        new("asn", Asn, Reading.Whole),
        new("as_name", AsOrganization, Beside: Asn),
        new("name", AsOrganization, Beside: Asn),
        // ip-location-db, which shares its other keys with the above
        new("state1", Region, Beside: CountryCode),
        new("postcode", PostalCode, Beside: CountryCode),
    ];

    /// <summary>The rules by field, in the order in which they are tried. A name has one for each language that is tried.</summary>
    public static readonly FieldRule[] Steps =
    [
        .. Rules
            .OrderBy(rule => rule.Field)
            .SelectMany(rule => Enumerable.Repeat(rule, rule.Reading == Reading.Names ? LanguagesTried : 1)),
    ];

    private static readonly int[][] StepsByField =
    [
        .. Enum.GetValues<SummaryField>()
            .Select(field => Enumerable.Range(0, Steps.Length).Where(step => Steps[step].Field == field).ToArray()),
    ];

    public static int[] StepsOf(SummaryField field) => StepsByField[(int)field];

    /// <summary>The path of each step, given the languages to try, in order.</summary>
    public static MmdbPathSet PathsIn(string[] languages) =>
        new(
            Steps.Select(
                (step, index) =>
                    step.Reading == Reading.Names
                        ? new MmdbPath([.. step.Path.Split('.'), languages[index - Array.IndexOf(Steps, step)]])
                        : MmdbPath.Parse(step.Path)
            )
        );
}
