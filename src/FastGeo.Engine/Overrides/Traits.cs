using FastGeo.Fields;
using Map = System.Collections.Generic.Dictionary<string, object>;

namespace FastGeo.Overrides;

/// <summary>What MaxMind's files say of a network beside its place: its AS, ISP and flags.</summary>
/// <remarks>
/// Its ASN and Anonymous-IP files keep these at the top of a record, and its City files under <c>traits</c>. A built
/// file has them in both places, so that the readers of either kind find them.
/// </remarks>
internal static class Traits
{
    public const string Key = "traits";

    // MaxMind's clients read these too, though the summary does not.
    private static readonly string[] OtherNames =
    [
        "organization",
        "domain",
        "mobile_country_code",
        "mobile_network_code",
    ];

    /// <summary>MaxMind's key for each trait.</summary>
    public static IReadOnlyList<string> Names { get; } =
    [
        .. SummaryFields
            .Stored.SelectMany(each => each.Keys)
            .Where(key => key.Path.StartsWith($"{Key}.", StringComparison.Ordinal))
            .Select(key => key.Path[$"{Key}.".Length..])
            .Union(OtherNames),
    ];

    /// <summary>Sets a trait in both places.</summary>
    public static void Put(Map record, string name, object value)
    {
        record[name] = value;
        record.TryAdd(Key, new Map());
        ((Map)record[Key])[name] = value;
    }

    /// <summary>Copies each trait that a record has in one place to the other.</summary>
    public static void Mirror(Map record)
    {
        var nested = record.GetValueOrDefault(Key) as Map;
        foreach (var name in Names)
        {
            if ((record.GetValueOrDefault(name) ?? nested?.GetValueOrDefault(name)) is { } value)
                Put(record, name, value);
        }
    }
}
