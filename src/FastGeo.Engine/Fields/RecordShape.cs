namespace FastGeo.Fields;

/// <summary>Properties of a record that change the meaning of its keys.</summary>
[Flags]
internal enum RecordShape
{
    None = 0,

    /// <summary>The record has a key for a country code, whether or not the value is valid.</summary>
    HasCountry = 1,
    HasAsn = 2,
    HasAsName = 4,

    /// <summary>The record has a separate <c>region_name</c>, so <c>region</c> holds the region's code.</summary>
    HasRegionName = 8,
    HasName = 16,
    HasOwnerDetails = 32,
    HasPlaceDetails = 64,

    /// <summary>
    /// The record describes the company or autonomous system that owns the network. Its country is the owner's, not the
    /// location of the addresses.
    /// </summary>
    DescribesOwner = 128,

    /// <summary>The country code is not a known country, so the country name is a placeholder too.</summary>
    HasUnknownCountry = 256,

    /// <summary>
    /// The record has the key <c>country</c>. In an override, an empty <c>country</c> means no location.
    /// </summary>
    MentionsCountry = 512,
}

/// <summary>Detects a record's <see cref="RecordShape"/> from the presence of certain keys, called markers.</summary>
internal static class RecordShapes
{
    public static readonly (string Path, RecordShape RecordShape)[] Markers =
    [
        ("country.iso_code", RecordShape.HasCountry),
        ("country_code", RecordShape.HasCountry),
        ("country", RecordShape.MentionsCountry),
        ("asn", RecordShape.HasAsn | RecordShape.HasOwnerDetails),
        ("autonomous_system_number", RecordShape.HasAsn),
        ("as_name", RecordShape.HasAsName),
        ("region_name", RecordShape.HasRegionName),
        ("name", RecordShape.HasName),
        ("domain", RecordShape.HasOwnerDetails),
        ("email", RecordShape.HasOwnerDetails),
        ("city", RecordShape.HasPlaceDetails),
        ("continent", RecordShape.HasPlaceDetails),
        ("continent_code", RecordShape.HasPlaceDetails),
    ];

    /// <summary>
    /// Adds <see cref="RecordShape.DescribesOwner"/> if the record has a name and owner details, but no location
    /// details.
    /// </summary>
    public static RecordShape Complete(RecordShape marked)
    {
        const RecordShape Owner = RecordShape.HasName | RecordShape.HasOwnerDetails;
        return (marked & (Owner | RecordShape.HasPlaceDetails)) == Owner ? marked | RecordShape.DescribesOwner : marked;
    }
}
