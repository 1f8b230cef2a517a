using System.Text;
using static FastGeo.Fields.RecordKey;

namespace FastGeo.Fields;

/// <summary>
/// The table of summary fields. JSON, CSV, headers and <c>fields=</c> are all driven by this table. To add a field, add
/// one entry. To support a new vendor, add its keys to the existing entries.
/// </summary>
internal static class SummaryFields
{
    /// <summary>Where the database of lists keeps their names. It is a key that no vendor's file has.</summary>
    public const string ListsKey = "fastgeo_lists";

    /// <summary>
    /// The public fields, in output order. A field's keys are tried in order, and the first that has a value wins.
    /// MaxMind, DB-IP and IP2Location use nested keys; IPinfo, IPLocate and ip-location-db use flat keys.
    /// </summary>
    private static readonly SummaryField[] Shown =
    [
        new("ip", FieldKind.Text, Merge.Address),
        new("network", FieldKind.Text, Merge.Address),
        new("continent_code", FieldKind.ContinentCode, Merge.Place)
        {
            Keys = [Key("continent.code"), Flat("continent_code"), Flat("continent", KeyForm.Code)],
            Fallback = new(From: "country_code", Countries.ContinentOf),
        },
        new("continent", FieldKind.Text, Merge.Place)
        {
            Keys = [Names("continent.names"), Flat("continent_name"), Flat("continent", KeyForm.NotCode)],
            Fallback = new(From: "continent_code", Countries.NameOfContinent),
        },
        new("country_code", FieldKind.CountryCode, Merge.Place)
        {
            Keys =
            [
                Key("country.iso_code"),
                Key("country_code").ExceptIf(RecordShape.DescribesOwner),
                Key("country", KeyForm.Code).ExceptIf(RecordShape.DescribesOwner),
                // In databases for routing tools, a record is just the code, or a list of tags that includes it.
                Key("", KeyForm.Code),
                Key("0", KeyForm.Code),
                Key("1", KeyForm.Code),
            ],
        },
        new("country", FieldKind.Text, Merge.Place)
        {
            Keys =
            [
                Names("country.names").ExceptIf(RecordShape.HasUnknownCountry),
                Flat("country_name").ExceptIf(RecordShape.HasUnknownCountry),
                Flat("country", KeyForm.NotCode).ExceptIf(RecordShape.HasUnknownCountry),
            ],
            Fallback = new(From: "country_code", Countries.NameOf),
        },
        new("in_european_union", FieldKind.Flag, Merge.Place)
        {
            Keys = [Key("country.is_in_european_union"), Flat("is_in_european_union"), Flat("is_eu")],
            Fallback = new(From: "country_code", Countries.TrueIfInEuropeanUnion),
        },
        new("registered_country_code", FieldKind.CountryCode, Merge.Place)
        {
            Keys = [Key("registered_country.iso_code")],
        },
        new("region_code", FieldKind.Text, Merge.Place)
        {
            Keys =
            [
                Key("subdivisions.0.iso_code"),
                Flat("region_code"),
                Flat("region").OnlyIf(RecordShape.HasRegionName),
            ],
        },
        new("region", FieldKind.Text, Merge.Place)
        {
            Keys =
            [
                Names("subdivisions.0.names"),
                Flat("region_name"),
                Flat("region").ExceptIf(RecordShape.HasRegionName),
                Flat("state1"),
            ],
        },
        new("city", FieldKind.Text, Merge.Place) { Keys = [Names("city.names"), Flat("city")] },
        new("postal_code", FieldKind.Text, Merge.Place)
        {
            Keys = [Key("postal.code"), Flat("postal_code"), Flat("postcode")],
        },
        new("latitude", FieldKind.Coordinate, Merge.Place)
        {
            Keys = [Key("location.latitude"), Flat("latitude"), Flat("lat")],
        },
        new("longitude", FieldKind.Coordinate, Merge.Place)
        {
            Keys = [Key("location.longitude"), Flat("longitude"), Flat("lng")],
        },
        new("accuracy_radius", FieldKind.WholeNumber, Merge.Place)
        {
            Keys = [Key("location.accuracy_radius"), Flat("accuracy_radius"), Flat("radius")],
        },
        new("time_zone", FieldKind.Text, Merge.Place) { Keys = [Key("location.time_zone"), Flat("timezone")] },
        new("asn", FieldKind.WholeNumber, Merge.AutonomousSystem)
        {
            Keys = [Key("autonomous_system_number"), Key("traits.autonomous_system_number"), Key("asn")],
        },
        new("as_organization", FieldKind.Text, Merge.AutonomousSystem)
        {
            Keys =
            [
                Key("autonomous_system_organization"),
                Key("traits.autonomous_system_organization"),
                Key("as_name").OnlyIf(RecordShape.HasAsn),
                Key("name").OnlyIf(RecordShape.HasAsn).ExceptIf(RecordShape.HasAsName),
            ],
        },
        new("isp", FieldKind.Text, Merge.FirstThatHasIt) { Keys = [Key("isp"), Key("traits.isp")] },
        new("connection_type", FieldKind.Text, Merge.FirstThatHasIt)
        {
            Keys = [Key("connection_type"), Key("traits.connection_type")],
        },
        Flag("is_vpn", [.. Traits("is_anonymous_vpn"), Key("is_vpn"), Key("vpn")]),
        Flag("is_tor", [.. Traits("is_tor_exit_node"), Key("is_tor"), Key("tor")]),
        Flag("is_proxy", [.. Traits("is_public_proxy", "is_residential_proxy"), Key("is_proxy"), Key("proxy")]),
        Flag("is_relay", [Key("is_relay"), Key("traits.is_relay"), Key("relay")]),
        Flag("is_hosting", [.. Traits("is_hosting_provider"), Key("is_hosting"), Key("hosting")]),
        Flag("is_anycast", [.. Traits("is_anycast"), Key("anycast")]),
        Flag("is_crawler", [Key("is_crawler"), Key("traits.is_crawler")]),
        new("lists", FieldKind.ListNames, Merge.FirstThatHasIt) { Keys = [Key(ListsKey)] },
        new("custom", FieldKind.Custom, Merge.FirstThatHasIt) { Keys = [Key("custom")] },
    ];

    /// <summary>Flags that MaxMind's web service clients expect, but that the summary does not show.</summary>
    private static readonly SummaryField[] Hidden =
    [
        Flag("is_anonymous", [.. Traits("is_anonymous")]),
        Flag("is_public_proxy", [.. Traits("is_public_proxy")]),
        Flag("is_residential_proxy", [.. Traits("is_residential_proxy")]),
    ];

    // Everything below is computed from the two tables above. Adding a field needs no change here.

    /// <summary>Every field that a rendered record stores: the public fields, followed by the hidden ones.</summary>
    public static readonly SummaryField[] Stored = FieldGroup.AssignIndexes([.. Shown, .. Hidden]);

    public static readonly SummaryField[] All = Stored[..Shown.Length];

    public static readonly FieldGroup[] Groups = FieldGroup.AllOf(Stored);

    public static readonly SummaryField Ip = Named("ip");

    public static readonly SummaryField CountryCode = Named("country_code");

    public static readonly SummaryField Crawler = Named("is_crawler");
    public static readonly SummaryField Lists = Named("lists");
    public static readonly SummaryField Custom = Named("custom");

    public static readonly SummaryField Anonymous = Named("is_anonymous");

    /// <summary>The flags that each make <see cref="Anonymous"/> true.</summary>
    public static readonly SummaryField[] Anonymizers = [.. "is_vpn is_tor is_proxy is_relay".Split(' ').Select(Named)];

    public static SummaryField Named(string name) => Stored.Single(field => field.Name == name);

    /// <summary>Finds a field by a name that the user gave, ignoring case. Returns null if there is none.</summary>
    public static SummaryField? Find(ReadOnlySpan<byte> name)
    {
        foreach (var field in All)
        {
            if (Ascii.EqualsIgnoreCase(name, field.Name))
                return field;
        }

        var prefix = CustomFields.Prefix;
        var isCustom = name.Length > prefix.Length && Ascii.EqualsIgnoreCase(name[..prefix.Length], prefix);
        return isCustom ? CustomFields.FieldNamed(Encoding.UTF8.GetString(name[prefix.Length..])) : null;
    }

    private static SummaryField Flag(string name, RecordKey[] keys) =>
        new(name, FieldKind.Flag, Merge.FirstThatHasIt) { Keys = keys };
}
