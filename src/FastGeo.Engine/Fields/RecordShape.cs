namespace FastGeo.Fields;

/// <summary>What kind of record this is, as far as that changes the meaning of its keys.</summary>
[Flags]
internal enum RecordShape
{
    None = 0,

    /// <summary>It has a key for a country's code, whatever that holds.</summary>
    HasCountry = 1,
    HasAsn = 2,
    HasAsName = 4,

    /// <summary>It has the region's name apart, so <c>region</c> holds its code.</summary>
    HasRegionName = 8,
    HasName = 16,
    HasOwnerDetails = 32,
    HasPlaceDetails = 64,

    /// <summary>
    /// It is about the company or autonomous system that owns a network, whose country is not a place.
    /// </summary>
    DescribesOwner = 128,

    /// <summary>Its country's code names no country, so the name beside it is a filler too.</summary>
    HasUnknownCountry = 256,

    /// <summary>
    /// It has the key <c>country</c>. In an override, that with nothing in it says that there is no place.
    /// </summary>
    MentionsCountry = 512,
}

/// <summary>How a record's <see cref="RecordShape"/> is told from its keys.</summary>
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

    /// <summary>Adds what follows from the markers together.</summary>
    public static RecordShape Complete(RecordShape marked)
    {
        const RecordShape Owner = RecordShape.HasName | RecordShape.HasOwnerDetails;
        return (marked & (Owner | RecordShape.HasPlaceDetails)) == Owner ? marked | RecordShape.DescribesOwner : marked;
    }
}
