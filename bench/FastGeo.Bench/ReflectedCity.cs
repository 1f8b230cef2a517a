using FastGeo.Mmdb;
using MaxMind.Db;

namespace FastGeo.Bench;

#pragma warning disable MMDBSG001 // MaxMind.Db never decodes these types.

/// <summary>
/// The peers' city record again, as private types. Generated code cannot reach those, so reflection decodes them.
/// </summary>
internal static class ReflectedCity
{
    public static MmdbBinding<object> Bind(MmdbReader reader) => reader.Bind<City, object>(city => city);

    [method: Constructor]
    private sealed record City(
        Place? continent,
        Place? country,
        List<Place>? subdivisions,
        Place? city,
        Place? postal,
        Location? location
    );

    [method: Constructor]
    private sealed record Place(string? code, string? iso_code, EnglishName? names);

    [method: Constructor]
    private sealed record EnglishName(string? en);

    [method: Constructor]
    private sealed record Location(double? latitude, double? longitude, int? accuracy_radius, string? time_zone);
}
