using FastGeo.Policies;

namespace FastGeo.Networks;

/// <summary>Which networks to list and in what format, from the command's options or the route's parameters.</summary>
/// <param name="Policy">The policy to evaluate.</param>
/// <param name="Allows">True to list the allowed networks, or false to list the denied ones.</param>
/// <param name="Family">4 or 6, or null for both.</param>
/// <param name="Format">The output format.</param>
/// <param name="SetName">The name of the set in the firewall.</param>
internal sealed record NetworkQuery(Policy Policy, bool Allows, int? Family, NetworkFormat Format, string SetName)
{
    public const string NoneFound = "No address matches, so the list of networks is empty.";

    // ipset allows 31 characters in a name, and the longest suffix added is _v4_new.
    private const int MaxNameLength = 24;

    /// <param name="valueOf">
    /// Returns the value of an option (where, policy, verdict, family, format or name), or null if it is absent.
    /// </param>
    /// <param name="prefix">The prefix for option names in error messages.</param>
    /// <param name="policyNamed">Finds a policy, or throws.</param>
    /// <param name="listNames">The names of the configured lists.</param>
    /// <exception cref="UsageException">A value is invalid or missing.</exception>
    public static NetworkQuery Parse(
        Func<string, string?> valueOf,
        string prefix,
        Func<string, Policy> policyNamed,
        IReadOnlyList<string> listNames
    )
    {
        int? family = valueOf("family") switch
        {
            null => null,
            "4" => 4,
            "6" => 6,
            _ => throw Wrong("family", "4 or 6"),
        };
        var format = NetworkFormat.Named(valueOf("format") ?? "cidr")
            ?? throw Wrong("format", "cidr, nftables, ipset or nginx");
        var name = valueOf("name") ?? "fastgeo";
        if (!IsSetName(name))
            throw Wrong("name", $"a letter, and then up to {MaxNameLength - 1} letters, digits, - and _");

        // Without a family, the name gets a _v4 or _v6 suffix, so it cannot be a keyword.
        if (format.Name == "nftables" && family is not null && NftKeywords.All.Contains(name))
            throw Wrong("name", $"none of nft's own words, and \"{name}\" is one. Use {name}_v{family}");

        return (valueOf("where"), valueOf("policy"), valueOf("verdict")) switch
        {
            ({ } where, null, null) => Query(
                Policy.Where(ConditionParser.Parse(where, $"{prefix}where", listNames)),
                allows: true
            ),
            (null, { } policy, { } verdict) => Rule.ParseVerdict(verdict) is { } allows
                ? Query(policyNamed(policy), allows)
                : throw Wrong("verdict", "allow or deny"),
            _ => throw new UsageException($"Give either {prefix}where, or both {prefix}policy and {prefix}verdict."),
        };

        NetworkQuery Query(Policy policy, bool allows) => new(policy, allows, family, format, name);

        UsageException Wrong(string key, string expected) => new($"{prefix}{key} must be {expected}.");
    }

    public bool Wants(bool isIPv6) => Family != (isIPv6 ? 4 : 6);

    /// <summary>
    /// Returns the set name for a family. A set holds only one family, so listing both needs two names.
    /// </summary>
    public string SetNameFor(bool isIPv6) => Family is null ? $"{SetName}_v{(isIPv6 ? 6 : 4)}" : SetName;

    private static bool IsSetName(string name) =>
        name.Length is > 0 and <= MaxNameLength
        && char.IsAsciiLetter(name[0])
        && name.All(each => char.IsAsciiLetterOrDigit(each) || each is '-' or '_');
}
