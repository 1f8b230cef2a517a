namespace FastGeo;

/// <summary>A policy's verdict on one address. The default value denies.</summary>
public readonly struct GeoDecision
{
    private readonly Policies.Rule? _rule;

    internal GeoDecision(Policies.Rule rule, bool isReportOnly)
    {
        _rule = rule;
        IsReportOnly = isReportOnly;
    }

    /// <summary>Whether the policy allows the address.</summary>
    public bool IsAllowed => _rule?.Allows ?? false;

    /// <summary>The 1-based line number, in the policy file, of the rule that decided.</summary>
    public int Line => _rule?.Line ?? 0;

    /// <summary>
    /// The text of that line, without its comment and with single spaces, such as <c>deny is_tor</c>.
    /// </summary>
    public string Rule => _rule?.Text ?? "";

    /// <summary>
    /// Whether the policy is marked <c>report-only</c>. <see cref="IsAllowed"/> is still the true verdict, so let the
    /// caller in if either is true.
    /// </summary>
    public bool IsReportOnly { get; }

    /// <summary>Returns the verdict and its line number, such as <c>deny (line 3)</c>.</summary>
    public override string ToString() => $"{Policies.Rule.NameOf(IsAllowed)} (line {Line})";
}
