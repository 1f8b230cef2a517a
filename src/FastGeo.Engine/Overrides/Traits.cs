using FastGeo.Fields;
using Map = System.Collections.Generic.Dictionary<string, object>;

namespace FastGeo.Overrides;

/// <summary>
/// MaxMind's traits: the properties of a network other than its location, such as its AS, ISP and flags.
/// </summary>
/// <remarks>
/// MaxMind's ASN and Anonymous-IP files store these at the top level of a record, and its City files under
/// <c>traits</c>. A file that FastGeo builds has them in both places, so that readers of either layout find them.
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

    /// <summary>Sets a trait both at the top level of the record and under <c>traits</c>.</summary>
    public static void Put(Map record, string name, object value)
    {
        record[name] = value;
        record.TryAdd(Key, new Map());
        ((Map)record[Key])[name] = value;
    }

    /// <summary>Copies traits between the top level and <c>traits</c>, so that the record has each in both.</summary>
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
