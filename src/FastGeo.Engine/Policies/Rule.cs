using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Summaries;

namespace FastGeo.Policies;

/// <summary>One line of a policy. The last, <c>default</c>, has no conditions.</summary>
/// <param name="Allows">The verdict for an address that matches.</param>
/// <param name="Conditions">What an address must match.</param>
/// <param name="Line">The line's number in the policy file.</param>
/// <param name="Text">The line without its comment and with single spaces, such as <c>deny is_tor</c>.</param>
internal sealed record Rule(bool Allows, ConditionSet Conditions, int Line, string Text)
{
    // A rule may list thousands of networks, which must not be repeated on each line of a log.
    private const int MaxLoggedLength = 1000;

    /// <summary>The verdict and the text, as logs and enriched rows show them.</summary>
    public DecisionFields Fields { get; } =
        new(JsonOf(NameOf(Allows)), JsonOf(Text.Length > MaxLoggedLength ? Text[..MaxLoggedLength] + "…" : Text));

    public static string NameOf(bool allows) => allows ? "allow" : "deny";

    /// <summary>Returns true for <c>allow</c>, false for <c>deny</c>, and null for any other word.</summary>
    public static bool? ParseVerdict(string? word) =>
        word?.ToLowerInvariant() switch
        {
            "allow" => true,
            "deny" => false,
            _ => null,
        };

    /// <summary>
    /// Appends <c>{"ip","verdict","line","rule","geo"}</c> for the summary that this rule decided on.
    /// </summary>
    public void WriteDecision(in Summary summary, ByteBuffer output)
    {
        output.Append("{\"ip\":"u8).Append(summary.Head.Ip);
        output.Append(",\"verdict\":"u8).Append(Fields.Verdict);
        output.Append(",\"line\":"u8).AppendNumber(Line);
        output.Append(",\"rule\":"u8).AppendJsonString(Text);
        output.Append(",\"geo\":"u8);
        if (summary.Found)
            summary.WriteJson(fields: default, output);
        else
            output.Append("{}"u8);
        output.Append('}');
    }

    private static byte[] JsonOf(string text) => new ByteBuffer(capacity: 32).AppendJsonString(text).Span.ToArray();
}
