using FastGeo.Databases;
using FastGeo.Fields;
using FastGeo.Mmdb;
using FastGeo.Overrides;

namespace FastGeo.Building;

/// <summary>How a file's records are laid out.</summary>
internal enum Schema
{
    /// <summary>Has no keys that conflict with either of the other schemas. MaxMind's ASN file is an example.</summary>
    Neutral,

    /// <summary>The GeoIP2 layout, with <c>country.iso_code</c>. Databases built from tables use it.</summary>
    Nested,

    /// <summary>The layout of IPinfo and others, with <c>country_code</c> or <c>asn</c> at the top level.</summary>
    Flat,
}

internal static class Schemas
{
    private const int NetworksSampled = 1000;

    private static readonly HashSet<string> TopKeys =
    [
        .. SummaryFields
            .All.Where(field => field != SummaryFields.Custom)
            .SelectMany(field => field.Keys)
            .Select(key => key.Path.Split('.')[0])
            .Except(Traits.Names),
    ];

    public static Schema Of(DatabaseFile file)
    {
        if (file.BadRows is not null)
            return Schema.Nested;

        var networks = file.Databases.SelectMany(each => each.Reader.Networks().Take(NetworksSampled));
        return networks.Select(network => Of(network.Record)).FirstOrDefault(schema => schema != Schema.Neutral);
    }

    private static Schema Of(MmdbValue record)
    {
        if (record.Kind != MmdbKind.Map)
            return Schema.Flat;

        foreach (var (key, value) in record.EnumerateMap())
        {
            if (TopKeys.Contains(key.GetString()))
                return value.Kind is MmdbKind.Map or MmdbKind.Array ? Schema.Nested : Schema.Flat;
        }

        return Schema.Neutral;
    }
}
