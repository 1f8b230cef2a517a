using MaxMind.Db;

namespace FastGeo.Peers;

/// <summary>The summary's twelve fields and no more, so that MaxMind.Db skips the rest of a record.</summary>
[method: Constructor]
internal sealed record CityRecord(
    [MapKey("continent")] Place? Continent,
    [MapKey("country")] Place? Country,
    [MapKey("subdivisions")] List<Place>? Subdivisions,
    [MapKey("city")] Place? City,
    [MapKey("postal")] Place? Postal,
    [MapKey("location")] Location? Location
);

[method: Constructor]
internal sealed record Place(
    [MapKey("code")] string? Code,
    [MapKey("iso_code")] string? IsoCode,
    [MapKey("names")] EnglishName? Names
);

[method: Constructor]
internal sealed record EnglishName([MapKey("en")] string? Text);

[method: Constructor]
internal sealed record Location(
    [MapKey("latitude")] double? Latitude,
    [MapKey("longitude")] double? Longitude,
    [MapKey("accuracy_radius")] int? AccuracyRadius,
    [MapKey("time_zone")] string? TimeZone
);
