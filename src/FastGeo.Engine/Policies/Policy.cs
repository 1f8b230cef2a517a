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

    /// <summary>Whether a word is <c>allow</c> and not <c>deny</c>, or null if it is neither.</summary>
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

/// <summary>Rules, of which the first that holds decides.</summary>
internal sealed record Policy(string Name, Rule[] Rules)
{
    /// <summary>The policy that allows exactly where some conditions hold.</summary>
    public static Policy Where(ConditionSet conditions) =>
        new("", [new(Allows: true, conditions, Line: 1), new(Allows: false, ConditionSet.None, Line: 2)]);

    /// <summary>A sentence for each condition that is understood, but cannot do what was meant.</summary>
    public static List<string> WarningsFor(IEnumerable<Policy> policies, DatabaseSet databases)
    {
        var conditions = policies.SelectMany(policy => policy.Rules).Select(rule => rule.Conditions).ToList();
        var missingFields = MissingFields.WarningsFor(conditions.SelectMany(each => each.Fields), databases);
        return [.. conditions.SelectMany(each => each.Contradictions), .. missingFields];
    }

    /// <summary>Looks up an address, and returns the first rule that matches it.</summary>
    /// <param name="address">Null if it is unknown. Every field is then unknown too.</param>
    /// <param name="databases">Where to look it up.</param>
    /// <param name="workspace">Holds the summary.</param>
    /// <param name="summary">The English summary that was judged.</param>
    public Rule Decide(MmdbAddress? address, DatabaseSet databases, Workspace workspace, out Summary summary)
    {
        summary = default;
        if (address is not { } known)
            return Decide(address: null, summary, workspace);

        databases.Summarize(known, Language.English, workspace, out summary);
        return Decide(summary.Address, summary, workspace);
    }

    /// <summary>The first rule that matches an address, given its English summary.</summary>
    public Rule Decide(MmdbAddress? address, in Summary summary, Workspace workspace)
    {
        foreach (var rule in Rules.AsSpan(..^1))
        {
            if (rule.Conditions.HoldFor(address, summary, workspace.Unescaped))
                return rule;
        }

        return Rules[^1];
    }
}
