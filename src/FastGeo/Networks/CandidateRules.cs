using FastGeo.Databases;
using FastGeo.Fields;
using FastGeo.Policies;
using FastGeo.Summaries;

namespace FastGeo.Networks;

/// <summary>
/// The rules that can decide the verdict in a zone. These are the rules whose address conditions hold there, up to and
/// including the first rule that has no conditions on fields.
/// </summary>
internal sealed class CandidateRules(int number, Rule[] rules, DatabaseSet databases)
{
    // Most lists filter only by country, so only the country code needs to be read. The first database that has a
    // country decides it, regardless of its other fields.
    private readonly Language _language = rules
        .SelectMany(rule => rule.Conditions.Fields)
        .All(field => field == SummaryFields.CountryCode)
        ? Language.OnlyCountryCode
        : Language.English;

    /// <summary>
    /// Identifies this set of rules within a search, for <see cref="VerdictCache"/>. Numbers start at 1.
    /// </summary>
    public int Number => number;

    /// <summary>The verdict if all of the rules agree, so that the records do not matter. Otherwise null.</summary>
    public bool? FixedVerdict { get; } = rules.DistinctBy(rule => rule.Allows).Count() == 1 ? rules[0].Allows : null;

    /// <summary>Returns the verdict for the given records: one offset per database, or -1 for no record.</summary>
    public bool Allows(ReadOnlySpan<long> offsets, Workspace workspace)
    {
        var summary = new Summary(address: default, prefixLength: 0, workspace);
        for (var i = 0; i < offsets.Length; i++)
        {
            // An override's location takes precedence even if it has no country, so read the whole record.
            var database = databases.Searched[i];
            if (offsets[i] >= 0)
                summary.Add(database, offsets[i], database.IsOverride ? Language.English : _language, workspace);
        }

        foreach (var rule in rules.AsSpan(..^1))
        {
            if (rule.Conditions.MatchesFields(summary, workspace.Scratch))
                return rule.Allows;
        }

        return rules[^1].Allows;
    }
}
