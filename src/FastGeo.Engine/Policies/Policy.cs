using FastGeo.Databases;
using FastGeo.Fields;
using FastGeo.Mmdb;
using FastGeo.Summaries;

namespace FastGeo.Policies;

/// <summary>A named list of rules. The first rule that matches decides.</summary>
internal sealed record Policy(string Name, Rule[] Rules)
{
    /// <summary>Whether a proxy's check lets everyone in, and only reports the verdict.</summary>
    public bool IsReportOnly { get; init; }

    /// <summary>Creates a policy that allows addresses that match the conditions, and denies all others.</summary>
    public static Policy Where(ConditionSet conditions) =>
        new(
            "",
            [
                new(Allows: true, conditions, Line: 1, Text: "allow"),
                new(Allows: false, ConditionSet.None, Line: 2, Text: "default deny"),
            ]
        );

    /// <summary>
    /// Returns warnings about conditions that are valid but probably mistaken: those that contradict each other, and
    /// those on a field that no database has.
    /// </summary>
    public static List<string> WarningsFor(IEnumerable<Policy> policies, DatabaseSet databases)
    {
        var conditions = policies.SelectMany(policy => policy.Rules).Select(rule => rule.Conditions).ToList();
        var missingFields = MissingFields.WarningsFor(conditions.SelectMany(each => each.Fields), databases);
        return [.. conditions.SelectMany(each => each.Contradictions), .. missingFields];
    }

    /// <summary>Whether two versions of a policy differ in nothing but comments and layout.</summary>
    public bool HasSameRules(Policy other) =>
        IsReportOnly == other.IsReportOnly
        && Rules.Select(rule => rule.Text).SequenceEqual(other.Rules.Select(rule => rule.Text));

    /// <summary>Looks up an address, and returns the first rule that matches it.</summary>
    /// <param name="address">The address, or null if it is unknown. Every field is then unknown too.</param>
    /// <param name="databases">The databases to search.</param>
    /// <param name="workspace">The buffers that store the summary.</param>
    /// <param name="summary">The English summary that the rules were matched against.</param>
    public Rule Decide(MmdbAddress? address, DatabaseSet databases, Workspace workspace, out Summary summary)
    {
        summary = default;
        if (address is not { } known)
            return Decide(address: null, summary, workspace);

        databases.Summarize(known, Language.English, workspace, out summary);
        return Decide(summary.Address, summary, workspace);
    }

    /// <summary>Returns the first rule that matches an address, given the address's English summary.</summary>
    public Rule Decide(MmdbAddress? address, in Summary summary, Workspace workspace)
    {
        foreach (var rule in Rules.AsSpan(..^1))
        {
            if (rule.Conditions.MatchesAll(address, summary, workspace.Scratch))
                return rule;
        }

        return Rules[^1];
    }
}
