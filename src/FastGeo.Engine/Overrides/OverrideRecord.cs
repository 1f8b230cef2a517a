using System.Text;
using FastGeo.Fields;
using FastGeo.Formatting;
using Map = System.Collections.Generic.Dictionary<string, object>;

namespace FastGeo.Overrides;

/// <summary>Makes a row's record, in GeoIP2's nested shape and with its types of value.</summary>
internal sealed class OverrideRecord
{
    // Where each summary field goes, if not under its own name.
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
    private static readonly string[][] Steps =
    [
        .. SummaryFields.All.Select(field => Paths.GetValueOrDefault(field.Name, field.Name).Split('.')),
    ];

    private readonly object?[] _values = new object?[SummaryFields.All.Length];
    private Map? _custom;

    /// <summary>The network has no place, and no database may give it one.</summary>
    public bool HasNoPlace { get; set; }

    /// <summary>Whether any cell gave it a value. The country <c>ZZ</c> is one, and a filler is not.</summary>
    public bool HasValue { get; private set; }

    /// <summary>Whether it has some of a place but no country, and so hides the country that a database has.</summary>
    public bool HidesCountry =>
        _values[SummaryFields.CountryCode.Index] is null
        && _values[Country.Index] is null
        && !HasNoPlace
        && SummaryFields.All.Any(each => each.Merge == Merge.Place && _values[each.Index] is not null);

    /// <summary>Fills a field from a cell that is not empty.</summary>
    /// <exception cref="BadRowException">The text is not what the field holds.</exception>
    public void Set(SummaryField field, string text)
    {
        if (field.Member is not null)
        {
            _custom ??= [];
            _custom[field.Name[CustomFields.Prefix.Length..]] = text;
            HasValue = true;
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

    /// <exception cref="BadRowException">The fields do not go together.</exception>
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
        var steps = Steps[field.Index];
        if (field.Merge != Merge.Place)
        {
            Traits.Put(record, steps[0], value);
            return;
        }

        var parent = record;
        foreach (var step in steps.AsSpan(..^1))
            parent = MapUnder(parent, step);
        parent[steps[^1]] = value;
    }

    private static Map MapUnder(Map parent, string key)
    {
        if (!parent.ContainsKey(key))
            parent[key] = new Map();
        return (Map)parent[key];
    }

    // People put codes in the columns for names too, and names with no code beside them.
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
        if (field.Otherwise is not { } derivation || _values[derivation.Origin.Index] is not string origin)
            return null;

        var text = derivation.Convert(Encoding.UTF8.GetBytes(origin));
        if (text.IsEmpty)
            return null;
        return field.Kind == FieldKind.Flag ? true : Encoding.UTF8.GetString(text);
    }
}
