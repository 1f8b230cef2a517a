using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Policies;
using FastGeo.Summaries;

namespace FastGeo.Networks;

/// <summary>
/// The rules that can decide the verdict in a zone. These are the rules whose address conditions hold there, up to and
/// including the first rule that has no conditions on fields.
/// </summary>
internal sealed class CandidateRules(int number, Rule[] rules)
{
    /// <summary>Identifies this set of rules within a search, for <see cref="Verdicts"/>. Numbers start at 1.</summary>
    public int Number => number;

    /// <summary>The language in which records must be read for these rules.</summary>
    public Language Language { get; } = RecordSummaries.LanguageFor(rules.SelectMany(rule => rule.Conditions.Fields));

    /// <summary>The verdict if all of the rules agree, so that the records do not matter. Otherwise null.</summary>
    public bool? FixedVerdict { get; } = rules.DistinctBy(rule => rule.Allows).Count() == 1 ? rules[0].Allows : null;

    public bool Allows(in Summary summary, ByteBuffer scratch)
    {
        foreach (var rule in rules.AsSpan(..^1))
        {
            if (rule.Conditions.MatchesFields(summary, scratch))
                return rule.Allows;
        }

        return rules[^1].Allows;
    }
}
