using System.Text;
using FastGeo.Policies;

namespace FastGeo.Fuzz;

/// <summary>
/// Policy files: each is refused with a message, or has a rule for every line that starts with a verdict.
/// </summary>
internal sealed class PolicyTarget : Target
{
    public override IEnumerable<byte[]> Seeds =>
        Utf8(
            "[shop]\nallow ip=203.0.113.0/24,::1-::9 # ours\ndeny is_tor !reserved\nallow country_code!=CH, GB\ndefault deny\n",
            "[a] report-only\r\ndeny lists=tor,vpn !lists custom.site=\"a \\\"b\\\"\",Köln asn=AS1 latitude=1.5 country=Peru is_vpn=true\r\ndefault allow"
        );

    public override void Check(byte[] input)
    {
        IReadOnlyList<Policy> policies;
        try
        {
            policies = PolicyFile.Parse(input, "policies.txt", listNames: ["tor", "vpn"]);
        }
        catch (FailureException fault)
        {
            Require(fault.Message.StartsWith("policies.txt", StringComparison.Ordinal));
            return;
        }

        var lines = Encoding.UTF8.GetString(input).Replace("\r\n", "\n").Split('\r', '\n');
        var firstSigns = lines.Select(line =>
            line.FirstOrDefault(each => each is '#' or '[' || char.IsAsciiLetter(each))
        );
        var ruleLines = firstSigns.Index().Where(line => char.IsAsciiLetter(line.Item)).Select(line => line.Index + 1);
        Require(policies.SelectMany(policy => policy.Rules).Select(rule => rule.Line).SequenceEqual(ruleLines));

        foreach (var policy in policies)
            Require(policy.Rules.Contains(policy.Decide(address: null, summary: default, new())));
    }
}
