using FastGeo.Parsing;

namespace FastGeo.Fields;

/// <summary>Finds a country by its English name or a common alternative spelling, ignoring case.</summary>
internal static class CountryNames
{
    private static readonly (string Code, string Name)[] OtherSpellings =
    [
        ("AE", "UAE"),
        ("BN", "Brunei Darussalam"),
        ("BQ", "Bonaire, Sint Eustatius, and Saba"),
        ("CD", "Congo (DRC)"),
        ("CD", "Democratic Republic of the Congo"),
        ("CG", "Congo Republic"),
        ("CI", "Ivory Coast"),
        ("CN", "People's Republic of China"),
        ("CV", "Cape Verde"),
        ("CW", "Curacao"),
        ("CZ", "Czech Republic"),
        ("FM", "Federated States of Micronesia"),
        ("GB", "Great Britain"),
        ("HM", "Heard and McDonald Islands"),
        ("JO", "Hashemite Kingdom of Jordan"),
        ("KR", "Republic of Korea"),
        ("LT", "Republic of Lithuania"),
        ("MD", "Republic of Moldova"),
        ("MM", "Burma"),
        ("MO", "Macau"),
        ("NL", "The Netherlands"),
        ("PN", "Pitcairn Islands"),
        ("RE", "Reunion"),
        ("RU", "Russian Federation"),
        ("SH", "St. Helena"),
        ("ST", "São Tomé and Príncipe"),
        ("SZ", "Swaziland"),
        ("TL", "East Timor"),
        ("TR", "Turkey"),
        ("US", "United States of America"),
        ("US", "USA"),
        ("VN", "Viet Nam"),
    ];

    private static readonly Dictionary<string, string> Codes = Countries
        .All.Concat(OtherSpellings)
        .ToDictionary(country => country.Name, country => country.Code, StringComparer.OrdinalIgnoreCase);

    public static string? CodeOf(string name) => Codes.GetValueOrDefault(name);

    /// <summary>Returns the known name closest to a misspelled one, or null if none is close.</summary>
    public static string? Nearest(string name) => Spelling.Nearest(name, Codes.Keys);
}
