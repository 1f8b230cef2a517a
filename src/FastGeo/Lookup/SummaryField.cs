namespace FastGeo.Lookup;

/// <summary>The fields of a summary, in the order in which they are written. Their snake-case names are public.</summary>
internal enum SummaryField : byte
{
    Ip,
    Network,
    ContinentCode,
    Continent,
    CountryCode,
    Country,
    InEuropeanUnion,
    RegisteredCountryCode,
    RegionCode,
    Region,
    City,
    PostalCode,
    Latitude,
    Longitude,
    AccuracyRadius,
    TimeZone,
    Asn,
    AsOrganization,
}
