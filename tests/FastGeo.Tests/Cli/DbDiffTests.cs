using System.Net;
using System.Text.Json.Nodes;
using CsCheck;
using FastGeo.Mmdb;

namespace FastGeo.Tests.Cli;

public sealed class DbDiffTests : Site
{
    // Each block has 64 addresses. The last ends at the very last address.
    private static readonly string[] Blocks =
    [
        "6.6.6.0",
        "255.255.255.192",
        "2a00::",
        "ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffc0",
    ];
    private static readonly string?[] Countries = ["US", "CA", "DE", null];
    private static readonly string?[] Cities = ["Ely", "Ulm", null];

    [Fact]
    public void The_summary_is_for_reading()
    {
        var old = Build("old", "network,country_code\n6.6.6.0/24,US\n7.7.7.0/24,FR\n2a00::/48,DE\n2a01::1,DE");
        var changed = Build("new", "network,country_code\n6.6.6.0/24,US\n6.6.6.0/26,CA\n8.8.0.0/20,DE\n2a00::/48,DE");

        Assert.Equal(
            """
                            before  gained  lost  changed  differ
            IPv4 addresses     512   4,096   256       64  862.5%
            IPv6 /64s       65,536       0    <1        0    0.0%

            country_code    IPv4 addresses   share
            (unknown) → DE           4,096   92.8%
            FR → (unknown)             256    5.8%
            US → CA                     64    1.4%

            country_code    IPv6 /64s   share
            DE → (unknown)         <1  100.0%

            """,
            Run("db", "diff", old, changed).Out
        );
        Assert.Equal(new(0, "No address differs in country_code.\n", ""), Run("db", "diff", old, old));
    }

    [Fact]
    public void A_terminal_gets_bars()
    {
        var command = $"'{Child.FastGeo[0]}' db diff '{City}' '{Asn}'";
        Assert.Matches(
            "JP → .unknown. .*100.0%  █{40}",
            Child.Run(Needs.Program("script"), "-qc", command, "/dev/null").Out
        );
    }

    [Fact]
    public void Addresses_that_borrow_their_answers_from_IPv4_are_not_reported_as_lost()
    {
        var own = Build("old", "network,country_code\n6.6.6.0/24,US\n2002:606:600::/40,US");
        var aliased = Build("new", "network,country_code\n6.6.6.0/24,US");
        Assert.Equal("", Run("db", "diff", own, aliased, "--networks").Ok);
    }

    [Theory]
    [InlineData("--networks --json", 2, "either --networks or --json")]
    [InlineData("--fields city --policy shop", 2, "either --fields or --policy")]
    [InlineData("--fields city,ip", 2, "other than ip and network")]
    [InlineData("--policy shop", 2, "--policies")]
    [InlineData("--list tor", 2, "only with --policy")]
    [InlineData("--fields is_tor", 0, "No loaded database has is_tor")]
    public void A_doubtful_option_is_named(string options, int exit, string expected)
    {
        var outcome = Run(["db", "diff", City, Asn, .. options.Split(' ')]);
        Assert.Equal(exit, outcome.Exit);
        Assert.Contains(expected, outcome.Error);
    }

    [Fact]
    public void Two_vendors_files_differ_as_a_model_that_compares_each_address_says()
    {
        var networks = Gen.Select(
            Gen.Int[0, Blocks.Length - 1],
            Gen.Int[0, 63],
            Gen.Int[0, 6],
            AnyOf(Countries),
            AnyOf(Cities),
            (block, offset, hostBits, country, city) =>
                new Network(block, offset >> hostBits << hostBits, hostBits, country, country is null ? null : city)
        );
        var policies = Folder.Write(
            "policies.txt",
            "[p]\ndeny ip=6.6.6.8/29\nallow lists=vip\ndeny city=Ulm\nallow country_code=US,DE\ndefault deny"
        );
        var vip = Folder.Write("vip.txt", "6.6.6.4-6.6.6.20");
        Mode[] modes =
        [
            new([], (_, _, network) => JsonOf(("country_code", network?.Country))),
            new(["--fields", "city,country_code"], (_, _, network) =>
                JsonOf(("city", network?.City), ("country_code", network?.Country))
            ),
            new(["--policies", policies, "--policy", "p", "--list", $"vip={vip}"], (block, offset, network) =>
                JsonOf(("verdict", Allows(block, offset, network) ? "allow" : "deny"))
            ),
        ];

        Seeded.Check(Gen.Select(networks.Array[0, 15], networks.Array[0, 15], AnyOf(modes)), count: 200, each =>
            Check(each.Item1, each.Item2, each.Item3)
        );

        static bool Allows(int block, int offset, Network? network) =>
            block == 0 && offset is >= 4 and <= 20
                ? offset is < 8 or > 15
                : network is { City: not "Ulm", Country: "US" or "DE" };
    }

    private static Gen<T> AnyOf<T>(T[] items) => Gen.Int[0, items.Length - 1].Select(index => items[index]);

    private static string JsonOf(params (string Name, string? Value)[] fields) =>
        $"{{{string.Join(',', fields.Where(field => field.Value is not null).Select(field => $"\"{field.Name}\":\"{field.Value}\""))}}}";

    private static string CidrOf(int block, int offset, int hostBits)
    {
        var bytes = IPAddress.Parse(Blocks[block]).GetAddressBytes();
        bytes[^1] += (byte)offset;
        return $"{new IPAddress(bytes)}/{(8 * bytes.Length) - hostBits}";
    }

    // The fewest CIDR blocks within which the two values are the same, by halving.
    private static IEnumerable<string> Cover(
        int block,
        (string Old, string New)[] values,
        int first = 0,
        int hostBits = 6
    )
    {
        if (values.Skip(first).Take(1 << hostBits).Distinct().ToList() is not [var (old, changed)])
        {
            return
            [
                .. Cover(block, values, first, hostBits - 1),
                .. Cover(block, values, first + (1 << (hostBits - 1)), hostBits - 1),
            ];
        }

        return old == changed
            ? []
            : [$$"""{"network":"{{CidrOf(block, first, hostBits)}}","old":{{old}},"new":{{changed}}}"""];
    }

    private void Check(Network[] old, Network[] changed, Mode mode)
    {
        string[] command =
        [
            "db",
            "diff",
            Save("old", old, isFlat: true),
            Save("new", changed, isFlat: false),
            .. mode.Options,
        ];
        var blocks = Enumerable
            .Range(0, Blocks.Length)
            .Select(block =>
                Enumerable
                    .Range(0, 64)
                    .Select(offset => (Old: ValueIn(old, block, offset), New: ValueIn(changed, block, offset)))
                    .ToArray()
            )
            .ToArray();
        Assert.Equal(blocks.SelectMany((values, block) => Cover(block, values)), Run([.. command, "--networks"]).Lines);

        var summary = JsonNode.Parse(Run([.. command, "--json"]).Ok)!;
        foreach (var (family, ofFamily) in new[] { (summary["ipv4"]!, blocks[..2]), (summary["ipv6"]!, blocks[2..]) })
        {
            var differing = ofFamily.SelectMany(values => values).Where(pair => pair.Old != pair.New).ToList();
            var (gained, lost) = (differing.Count(pair => pair.Old == "{}"), differing.Count(pair => pair.New == "{}"));
            Assert.Equal(
                (gained, lost, differing.Count - gained - lost),
                ((int)family["gained"]!, (int)family["lost"]!, (int)family["changed"]!)
            );

            var moves = differing.CountBy(pair => pair).ToDictionary();
            var shown = family["moves"]!.AsArray();
            Assert.Equal(moves.Values.OrderDescending().Take(10), shown.Select(move => (int)move!["addresses"]!));
            Assert.All(shown, move =>
                Assert.Equal(
                    moves[(move!["old"]!.ToJsonString(), move["new"]!.ToJsonString())],
                    (int)move["addresses"]!
                )
            );
        }

        string ValueIn(Network[] networks, int block, int offset) =>
            mode.ValueOf(block, offset, networks.LastOrDefault(network => network.Has(block, offset)));
    }

    private string Save(string name, Network[] networks, bool isFlat)
    {
        var writer = new MmdbWriter(name);
        foreach (var network in networks)
        {
            Map record = new() { ["other"] = network.Offset };
            if (network.Country is { } country)
                record[isFlat ? "country_code" : "country"] = isFlat ? country : new Map { ["iso_code"] = country };
            if (network.City is { } city)
                record["city"] = isFlat ? city : new Map { ["names"] = new Map { ["en"] = city } };
            writer.Insert(IPNetwork.Parse(CidrOf(network.Block, network.Offset, network.HostBits)), record);
        }

        // The file is replaced by a rename, since an earlier command in this process may still have it mapped.
        using var bytes = new MemoryStream();
        writer.WriteTo(bytes);
        Swap(Folder[$"{name}.mmdb"], bytes.ToArray());
        return Folder[$"{name}.mmdb"];
    }

    private string Build(string name, string table)
    {
        _ = Run("db", "build", Folder[$"{name}.mmdb"], Folder.Write($"{name}.csv", table)).Ok;
        return Folder[$"{name}.mmdb"];
    }

    private sealed record Network(int Block, int Offset, int HostBits, string? Country, string? City)
    {
        public bool Has(int block, int offset) => block == Block && offset >> HostBits == Offset >> HostBits;
    }

    /// <summary>What to compare, and the model's JSON for an address that lies in a network or in none.</summary>
    private sealed record Mode(string[] Options, Func<int, int, Network?, string> ValueOf);
}
