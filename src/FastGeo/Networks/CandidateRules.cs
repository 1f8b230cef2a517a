using FastGeo.Databases;
using FastGeo.Fields;
using FastGeo.Policies;
using FastGeo.Summaries;

namespace FastGeo.Networks;

/// <summary>The rules whose conditions on the address hold, up to the first that asks nothing more.</summary>
internal sealed class CandidateRules(int number, Rule[] rules, DatabaseSet databases)
{
    // Most lists are of countries, and the first database that has a country decides it whatever else it knows.
    private readonly Language _reading = rules
        .SelectMany(rule => rule.Conditions.Fields)
        .All(field => field == SummaryFields.CountryCode)
        ? Language.OnlyCountryCode
        : Language.English;

    /// <summary>Tells it from the search's other shortlists. The first is 1.</summary>
    public int Number => number;

    /// <summary>The verdict, if it is the same whatever the records are.</summary>
    public bool? FixedVerdict { get; } = rules.DistinctBy(rule => rule.Allows).Count() == 1 ? rules[0].Allows : null;

    /// <summary>The verdict where each database has the record at its offset, or none at -1.</summary>
    public bool Allows(ReadOnlySpan<long> offsets, Workspace workspace)
    {
        var summary = new Summary(address: default, prefixLength: 0, workspace);
        for (var i = 0; i < offsets.Length; i++)
        {
            // An override's place is final even without a country, so all of it is read.
            var database = databases.All[i];
            if (offsets[i] >= 0)
                summary.Add(database, offsets[i], database.IsOverride ? Language.English : _reading, workspace);
        }

        foreach (var rule in rules.AsSpan(..^1))
        {
            if (rule.Conditions.HoldForFields(summary, workspace.Unescaped))
                return rule.Allows;
        }

        return rules[^1].Allows;
    }
}
