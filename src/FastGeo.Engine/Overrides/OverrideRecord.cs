using System.Text;
using FastGeo.Fields;
using FastGeo.Formatting;
using Map = System.Collections.Generic.Dictionary<string, object>;

namespace FastGeo.Overrides;

/// <summary>Builds the database record for one row, with GeoIP2's nested layout and value types.</summary>
internal sealed class OverrideRecord
{
    // The record path of each summary field that is not stored under its own name.
    private static readonly Dictionary<string, string> Paths = new()
    {
        ["continent_code"] = "continent.code",
        ["continent"] = "continent.names.en",
        ["country_code"] = "country.iso_code",
        ["country"] = "country.names.en",
        ["in_european_union"] = "country.is_in_european_union",
        ["registered_country_code"] = "registered_country.iso_code",
        ["region_code"] = "subdivisions.iso_code",
        ["region"] = "subdivisions.names.en",
        ["city"] = "city.names.en",
        ["postal_code"] = "postal.code",
        ["latitude"] = "location.latitude",
        ["longitude"] = "location.longitude",
        ["accuracy_radius"] = "location.accuracy_radius",
        ["time_zone"] = "location.time_zone",
        ["asn"] = "autonomous_system_number",
        ["as_organization"] = "autonomous_system_organization",
        ["is_vpn"] = "is_anonymous_vpn",
        ["is_tor"] = "is_tor_exit_node",
        ["is_proxy"] = "is_public_proxy",
        ["is_hosting"] = "is_hosting_provider",
    };

    private static readonly SummaryField Country = SummaryFields.Named("country");
    private static readonly SummaryField Continent = SummaryFields.Named("continent");
    private static readonly SummaryField ContinentCode = SummaryFields.Named("continent_code");
    private static readonly SummaryField Latitude = SummaryFields.Named("latitude");
    private static readonly SummaryField Longitude = SummaryFields.Named("longitude");
    private static readonly string[][] PathSegments =
    [
        .. SummaryFields.All.Select(field => Paths.GetValueOrDefault(field.Name, field.Name).Split('.')),
    ];

    private readonly object?[] _values = new object?[SummaryFields.All.Length];
    private Map? _custom;

    /// <summary>The row says that the network has no location, and no other database may supply one.</summary>
    public bool HasNoPlace { get; set; }

    /// <summary>
    /// Whether any cell set a value. The country code <c>ZZ</c> counts as a value, but a placeholder does not.
    /// </summary>
    public bool HasValue { get; private set; }

    /// <summary>
    /// Whether the row has location fields but no country. Its location then hides the other databases' country.
    /// </summary>
    public bool HidesCountry =>
        _values[SummaryFields.CountryCode.Index] is null
        && _values[Country.Index] is null
        && !HasNoPlace
        && SummaryFields.All.Any(each => each.Merge == Merge.Place && _values[each.Index] is not null);

    /// <summary>Sets a field from a non-empty cell.</summary>
    /// <exception cref="BadRowException">The text is not a valid value for the field.</exception>
    public void Set(SummaryField field, string text)
    {
        if (field.Member is not null)
        {
            _custom ??= [];
            _custom[field.Name[CustomFields.Prefix.Length..]] = text;
            HasValue = true;
        }
        else if (field.Index == SummaryFields.Crawler.Index)
        {
            // Version 1.2.0 kept this column under custom, with any text in it, and policies may rely on that.
            Set(CustomFields.FieldNamed(field.Name), text);
            _values[field.Index] = CellValues.FlagOf(text);
        }
        else if (
            field.Index == SummaryFields.CountryCode.Index
            && text.Equals("ZZ", StringComparison.OrdinalIgnoreCase)
        )
        {
            HasNoPlace = true;
            HasValue = true;
        }
        else
        {
            _values[field.Index] = CellValues.Parse(field, text);
            HasValue |= _values[field.Index] is not null;
        }
    }

    /// <exception cref="BadRowException">The fields are inconsistent, or the country is unknown.</exception>
    public Map ToMap()
    {
        if (_values[Latitude.Index] is null != _values[Longitude.Index] is null)
            throw new BadRowException("latitude and longitude go together, and one is missing.");

        FillInCodes();
        Map record = [];
        foreach (var field in SummaryFields.All)
        {
            var isLeftOut = HasNoPlace && field.Merge == Merge.Place;
            _values[field.Index] ??= Derived(field);
            if (!isLeftOut && _values[field.Index] is { } value)
                Put(record, field, value);
        }

        if (SummaryFields.Anonymizers.Any(field => _values[field.Index] is true))
            Traits.Put(record, SummaryFields.Anonymous.Name, true);
        if (record.TryGetValue("subdivisions", out var region))
            record["subdivisions"] = new List<object> { region };
        if (HasNoPlace)
            record["country"] = new Map();
        if (_custom is not null)
            record["custom"] = _custom;
        return record;
    }

    private static void Put(Map record, SummaryField field, object value)
    {
        var segments = PathSegments[field.Index];
        if (field.Merge != Merge.Place)
        {
            Traits.Put(record, segments[0], value);
            return;
        }

        var parent = record;
        foreach (var segment in segments.AsSpan(..^1))
            parent = MapUnder(parent, segment);
        parent[segments[^1]] = value;
    }

    private static Map MapUnder(Map parent, string key)
    {
        if (!parent.ContainsKey(key))
            parent[key] = new Map();
        return (Map)parent[key];
    }

    // Fills in missing codes from the name columns, where people put either a code or a name with no code beside it. A
    // code in a name column is then cleared, so that the real name is derived.
    private void FillInCodes()
    {
        if (_values[Country.Index] is string country && _values[SummaryFields.CountryCode.Index] is null)
        {
            var code = country.Length == 2 ? country : CountryNames.CodeOf(country);
            if (code is null)
                throw new BadRowException($"{MessageText.Quoted(country)} is no known country. Add a country_code.");
            Set(SummaryFields.CountryCode, code);
        }

        if (_values[Continent.Index] is string { Length: 2 } continent && _values[ContinentCode.Index] is null)
            Set(ContinentCode, continent);

        foreach (var field in (ReadOnlySpan<SummaryField>)[Country, Continent])
        {
            if (_values[field.Index] is string { Length: 2 } name && name.All(char.IsAsciiLetter))
                _values[field.Index] = null;
        }
    }

    private object? Derived(SummaryField field)
    {
        if (field.Fallback is not { } derivation || _values[derivation.Origin.Index] is not string origin)
            return null;

        var text = derivation.Convert(Encoding.UTF8.GetBytes(origin));
        if (text.IsEmpty)
            return null;
        return field.Kind == FieldKind.Flag ? true : Encoding.UTF8.GetString(text);
    }
}
