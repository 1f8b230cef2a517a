using System.Net;

namespace FastGeo.Load;

/// <summary>Jobs whose cost must grow no faster than their input.</summary>
internal static class Growth
{
    public static void Run(Rig rig)
    {
        var million = rig.Brief ? 10_000 : 1_000_000;
        Job.Compare(
            "networks of a policy",
            rig,
            rounds: 3,
            Networks(million / 1000),
            Networks(million / 100),
            Networks(million / 10)
        );
        Job.Compare(
            "an override of single addresses",
            rig,
            rounds: 3,
            Override(million, isIPv6: false),
            Override(million, isIPv6: true)
        );
        Job.Compare("enrich --count ip", rig, rounds: 3, Count(million), Count(10 * million));
    }

    private static Job Networks(int lines)
    {
        var rules = RandomAddresses(lines, isIPv6: false).Select(address => $"deny ip={address}");
        var file = Rig.Save($"policy-{lines}.txt", ["[shop]", .. rules, "default allow"]);
        return new(
            $"{lines:N0} ip= lines",
            Rig.Binary,
            "networks",
            "--policies",
            file,
            "--policy",
            "shop",
            "--verdict",
            "deny"
        );
    }

    private static Job Override(int rows, bool isIPv6)
    {
        var family = isIPv6 ? "IPv6" : "IPv4";
        var lines = RandomAddresses(rows, isIPv6).Select(address => $"{address},DE");
        var file = Rig.Save($"single-{family}.csv", lines.Prepend("network,country_code"));
        return new($"{rows:N0} of {family}", Rig.Binary, "lookup", "--override", file, "8.8.8.8");
    }

    private static Job Count(int rows)
    {
        var file = Rig.Save($"count-{rows}.csv", RandomAddresses(rows, isIPv6: false).Prepend("ip"));
        return new($"{rows:N0} addresses", Rig.Binary, "enrich", file, "--count", "ip");
    }

    private static IEnumerable<string> RandomAddresses(int count, bool isIPv6)
    {
        var random = new Random(1);
        var bytes = new byte[isIPv6 ? 16 : 4];
        for (var i = 0; i < count; i++)
        {
            random.NextBytes(bytes);
            yield return new IPAddress(bytes).ToString();
        }
    }
}
