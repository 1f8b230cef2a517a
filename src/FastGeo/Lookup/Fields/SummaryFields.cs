using System.Text;
using static FastGeo.Lookup.Fields.RecordKey;

namespace FastGeo.Lookup.Fields;

/// <summary>
/// Every field of the summary. JSON, CSV, headers and <c>fields=</c> all follow from this table, so a new field is one
/// entry, and a new vendor is its keys.
/// </summary>
internal static class SummaryFields
{
    /// <summary>
    /// In the order in which they are written. Of a field's keys, the first that has a value wins. Those of MaxMind,
    /// DB-IP and IP2Location are nested; those of IPinfo, IPLocate and ip-location-db are flat.
    /// </summary>
    public static readonly SummaryField[] All = Numbered([
        new("ip", FieldKind.Text, Merge.Address),
        new("network", FieldKind.Text, Merge.Address),
        new("continent_code", FieldKind.Text, Merge.Place)
        {
            Keys = [Key("continent.code"), Flat("continent_code"), Flat("continent", KeyForm.Code)],
            Otherwise = new(From: "country_code", Countries.ContinentOf),
        },
        new("continent", FieldKind.Text, Merge.Place)
        {
            Keys = [Names("continent.names"), Flat("continent_name"), Flat("continent", KeyForm.NotCode)],
            Otherwise = new(From: "continent_code", Countries.NameOfContinent),
        },
        new("country_code", FieldKind.Text, Merge.Place)
        {
            Keys = [Key("country.iso_code"), Key("country_code"), Key("country", KeyForm.Code)],
        },
        new("country", FieldKind.Text, Merge.Place)
        {
            Keys = [Names("country.names"), Flat("country_name"), Flat("country", KeyForm.NotCode)],
            Otherwise = new(From: "country_code", Countries.NameOf),
        },
        new("in_european_union", FieldKind.Flag, Merge.Place) { Keys = [Key("country.is_in_european_union")] },
        new("registered_country_code", FieldKind.Text, Merge.Place) { Keys = [Key("registered_country.iso_code")] },
        new("region_code", FieldKind.Text, Merge.Place)
        {
            Keys = [Key("subdivisions.0.iso_code"), Flat("region_code")],
        },
        new("region", FieldKind.Text, Merge.Place)
        {
            Keys = [Names("subdivisions.0.names"), Flat("region"), Flat("state1")],
        },
        new("city", FieldKind.Text, Merge.Place) { Keys = [Names("city.names"), Flat("city")] },
        new("postal_code", FieldKind.Text, Merge.Place)
        {
            Keys = [Key("postal.code"), Flat("postal_code"), Flat("postcode")],
        },
        new("latitude", FieldKind.Number, Merge.Place)
        {
            Keys = [Key("location.latitude"), Flat("latitude"), Flat("lat")],
        },
        new("longitude", FieldKind.Number, Merge.Place)
        {
            Keys = [Key("location.longitude"), Flat("longitude"), Flat("lng")],
        },
        new("accuracy_radius", FieldKind.WholeNumber, Merge.Place) { Keys = [Key("location.accuracy_radius")] },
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
                Key("as_name") with
                {
                    RequiredField = "asn",
                },
                Key("name") with
                {
                    RequiredField = "asn",
                },
            ],
        },
    ]);

    // What follows comes from the table. A new field needs nothing here.
    public static readonly FieldGroup[] Groups = FieldGroup.RunsOf(All);
    public static readonly FieldGroup Place = Groups.First(group => group.Merge == Merge.Place);
    public static readonly SummaryField Ip = Named("ip");
    public static readonly SummaryField CountryCode = Named("country_code");

    public static SummaryField Named(string name) => All.Single(field => field.Name == name);

    /// <summary>The field with a name that a user gave, in any letter case.</summary>
    public static SummaryField? Find(ReadOnlySpan<byte> name)
    {
        foreach (var field in All)
        {
            if (Ascii.EqualsIgnoreCase(name, field.Name))
                return field;
        }

        return null;
    }

    private static SummaryField[] Numbered(SummaryField[] fields) =>
        [.. fields.Select((field, index) => field with { Index = index })];
}
