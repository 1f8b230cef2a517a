using FastGeo.Policies;

namespace FastGeo;

/// <summary>A policy's verdict on one address. The default value denies.</summary>
public readonly struct GeoDecision
{
    private readonly Rule? _rule;

    internal GeoDecision(Rule rule) => _rule = rule;

    /// <summary>Whether the policy allows the address.</summary>
    public bool IsAllowed => _rule?.Allows ?? false;

    /// <summary>The 1-based line number, in the policy file, of the rule that decided.</summary>
    public int Line => _rule?.Line ?? 0;

    /// <summary>Returns the verdict and its line number, such as <c>deny (line 3)</c>.</summary>
    public override string ToString() => $"{Rule.NameOf(IsAllowed)} (line {Line})";
}
