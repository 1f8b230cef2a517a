using FastGeo.Databases;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Mmdb;
using FastGeo.Summaries;

namespace FastGeo.Policies;

/// <summary>One line of a policy. The last, <c>default</c>, has no conditions.</summary>
internal sealed record Rule(bool Allows, ConditionSet Conditions, int Line)
{
    public static string NameOf(bool allows) => allows ? "allow" : "deny";

    /// <summary>Returns true for <c>allow</c>, false for <c>deny</c>, and null for any other word.</summary>
    public static bool? ParseVerdict(string? word) =>
        word?.ToLowerInvariant() switch
        {
            "allow" => true,
            "deny" => false,
            _ => null,
        };

    /// <summary>Appends <c>{"ip","verdict","line"}</c>.</summary>
    public void WriteDecision(MmdbAddress address, ByteBuffer output)
    {
        output.Append("{\"ip\":\""u8).Append(address);
        output.Append("\",\"verdict\":\""u8).Append(NameOf(Allows));
        output.Append("\",\"line\":"u8).AppendNumber(Line).Append('}');
    }
}

/// <summary>A named list of rules. The first rule that matches decides.</summary>
internal sealed record Policy(string Name, Rule[] Rules)
{
    /// <summary>Creates a policy that allows addresses that match the conditions, and denies all others.</summary>
    public static Policy Where(ConditionSet conditions) =>
        new("", [new(Allows: true, conditions, Line: 1), new(Allows: false, ConditionSet.None, Line: 2)]);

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
