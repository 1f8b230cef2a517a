using System.Net;

namespace FastGeo.Tests.Networks;

/// <summary>
/// Over random databases, overrides and policies, the lists agree with <c>check</c> on every address of two small
/// blocks, where all networks lie, and on some outside them.
/// </summary>
public sealed class NetworkPropertyTests : Site
{
    private static readonly string[] Blocks = ["198.51.100.", "2a00::"];
    private static readonly string[] Countries = ["DE", "SE", "US"];

    private static readonly string[] Addresses =
    [
        .. Blocks.SelectMany(block => Enumerable.Range(0, 256).Select(host => AddressAt(block, host))),
        .. "0.0.0.0 8.8.8.8 10.0.0.1 198.51.99.255 198.51.101.0 255.255.255.255".Split(' '),
        .. "::1:0:0 2a00::100 2001::1 fe80::1 ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff".Split(' '),
    ];

    // These take their records from IPv4, so they may be in neither list, but never in the wrong one.
    private static readonly string[] Borrowing =
    [
        "::1",
        .. Enumerable
            .Range(0, 32)
            .SelectMany(i => new[] { $"2002:c633:64{8 * i:x2}::", $"64:ff9b::198.51.100.{8 * i}" }),
    ];

    private Random _random = new(0);

    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, Child.IsNative ? 40 : 2)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void An_address_is_listed_exactly_when_it_gets_the_verdict_and_no_list_is_shorter(int seed)
    {
        _random = new(seed);
        var policies = Enumerable.Range(0, 5).Select(index => $"[p{index}]\n{RandomRules()}");
        var rows = Many(8, () =>
            $"{RandomNetwork(Pick(Blocks))},{Pick(["", "ZZ", .. Countries])},{Pick(["", "true", "false"])},{Pick(["", "A", "B"])}"
        );
        var server = ServeWith(
            "--db",
            RandomDatabase("first.mmdb", ipVersion: 6),
            "--db",
            RandomDatabase("second.mmdb", ipVersion: Pick([4, 6])),
            "--override",
            Folder.Write("own.csv", string.Join('\n', ["network,country_code,is_vpn,site", .. rows])),
            "--policies",
            Folder.Write("policies.txt", string.Concat(policies)),
            "--trusted-proxy",
            "127.0.0.1"
        );

        using var wire = server.Connect();
        foreach (var policy in wire.Ask("GET /v1/policies").Json.AsArray().GetValues<string>())
        {
            var allowed = ListOf(policy, "allow");
            var denied = ListOf(policy, "deny");
            foreach (var address in Addresses.Concat(Borrowing))
            {
                var status = wire.Ask($"GET /v1/check/{policy}", headers: $"X-Forwarded-For: {address}").Status;
                var listed = (Holds(allowed, address) ? "200" : "") + (Holds(denied, address) ? "403" : "");
                if (listed.Length > 0 || !Borrowing.Contains(address))
                    Assert.Equal($"{policy} {address} {status}", $"{policy} {address} {listed}");
            }
        }

        List<IPNetwork> ListOf(string policy, string verdict)
        {
            var answer = wire.Ask($"GET /v1/networks?policy={policy}&verdict={verdict}", Admin);
            var networks = answer.Text.Split('\n')[..^1].Select(line => IPNetwork.Parse(line)).ToList();
            AssertShortest(networks);
            return networks;
        }
    }

    private static string AddressAt(string block, int host) =>
        block.Contains(':') ? $"{block}{host:x}" : $"{block}{host}";

    private static bool Holds(List<IPNetwork> list, string address) =>
        list.Exists(network => network.Contains(IPAddress.Parse(address)));

    // Blocks that do not overlap are the fewest exactly when no two are the halves of a wider one.
    private static void AssertShortest(List<IPNetwork> networks)
    {
        var prefixes = networks.ConvertAll(BitsOf);
        foreach (var (one, next) in prefixes.Zip(prefixes.Skip(1)))
        {
            Assert.True(string.CompareOrdinal(one, next) < 0, $"{one} is not before {next}.");
            Assert.False(next.StartsWith(one, StringComparison.Ordinal), $"{one} holds {next}.");
            Assert.NotEqual(one[..^1], next[..^1]);
        }

        static string BitsOf(IPNetwork network)
        {
            var bytes = network.BaseAddress.GetAddressBytes();
            var bits = string.Concat(bytes.Select(each => $"{each:b8}"));
            return $"{bytes.Length:00}:{bits[..network.PrefixLength]}";
        }
    }

    private T Pick<T>(T[] choices) => choices[_random.Next(choices.Length)];

    private List<T> Many<T>(int most, Func<T> make) =>
        [.. Enumerable.Range(0, _random.Next(1, most + 1)).Select(_ => make())];

    private string RandomNetwork(string block)
    {
        var hostBits = _random.Next(8);
        var first = _random.Next(256) >> hostBits << hostBits;
        return $"{AddressAt(block, first)}/{(block.Contains(':') ? 128 : 32) - hostBits}";
    }

    private string RandomDatabase(string name, int ipVersion)
    {
        var writer = new DatabaseWriter(ipVersion);
        foreach (var network in Many(30, () => RandomNetwork(Pick(ipVersion == 4 ? Blocks[..1] : Blocks))))
        {
            var record = new Map
            {
                ["country_code"] = Pick(["-", .. Countries]),
                ["city"] = Pick(["", "Köln", "Lund"]),
                ["asn"] = Pick(["", "AS1", "AS2"]),
                ["is_vpn"] = Pick([true, false]),
            };
            writer.Add(network, record);
        }

        return writer.Save(Folder[name]);
    }

    private string RandomRules()
    {
        var rules = Many(4, () => $"{Pick(["allow", "deny"])} {string.Join(' ', Many(2, RandomCondition))}\n");
        return $"{string.Concat(rules)}default {Pick(["allow", "deny"])}\n";
    }

    private string RandomCondition()
    {
        var sign = Pick(["=", "!="]);
        return Pick([
            $"country_code{sign}{string.Join(',', Many(2, () => Pick(Countries)))}",
            $"ip{sign}{string.Join(',', Many(6, () => RandomNetwork(Pick(Blocks))))}",
            Pick([$"city{sign}köln", $"asn{sign}1", $"custom.site{sign}a"]),
            Pick(["", "!"]) + Pick(["country_code", "city", "is_vpn", "in_european_union", "custom.site", "reserved"]),
        ]);
    }
}
