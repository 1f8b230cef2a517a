using System.Text;

namespace FastGeo.Fields;

/// <summary>The fields <c>verdict</c> and <c>rule</c>, which a summary has only after a policy has judged it.</summary>
/// <param name="Verdict">The verdict, as a JSON string.</param>
/// <param name="Rule">The text of the rule that decided, as a JSON string.</param>
internal sealed record DecisionFields(byte[] Verdict, byte[] Rule)
{
    public static readonly SummaryField VerdictField = new("verdict", FieldKind.Text, Merge.Decision);
    public static readonly SummaryField RuleField = new("rule", FieldKind.Text, Merge.Decision);

    /// <summary>Finds one of the two fields by its name, ignoring case. Returns null for any other name.</summary>
    public static SummaryField? Find(ReadOnlySpan<byte> name)
    {
        if (Ascii.EqualsIgnoreCase(name, VerdictField.Name))
            return VerdictField;
        return Ascii.EqualsIgnoreCase(name, RuleField.Name) ? RuleField : null;
    }

    public byte[] ValueOf(SummaryField field) => ReferenceEquals(field, VerdictField) ? Verdict : Rule;
}
