using FastGeo.Policies;

namespace FastGeo;

/// <summary>A policy's verdict on one address. The default value denies.</summary>
public readonly struct GeoDecision
{
    private readonly Rule? _rule;

    internal GeoDecision(Rule rule) => _rule = rule;

    /// <summary>Whether the policy allows the address.</summary>
    public bool IsAllowed => _rule?.Allows ?? false;

    /// <summary>The line of the policy file that decided, counted from 1.</summary>
    public int Line => _rule?.Line ?? 0;

    /// <summary>The verdict and its line, such as <c>deny (line 3)</c>.</summary>
    public override string ToString() => $"{Rule.NameOf(IsAllowed)} (line {Line})";
}
