using FastGeo.Databases;
using FastGeo.Fields;
using FastGeo.Mmdb;
using FastGeo.Overrides;

namespace FastGeo.Building;

/// <summary>How a file's records are laid out.</summary>
internal enum Schema
{
    /// <summary>Nothing that would clash with either of the others, as in MaxMind's ASN file.</summary>
    Neutral,

    /// <summary>GeoIP2's, with <c>country.iso_code</c>. Tables are written in it.</summary>
    Nested,

    /// <summary>IPinfo's and others', with <c>country_code</c> or <c>asn</c>.</summary>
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
