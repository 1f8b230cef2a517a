using System.Net;
using System.Text.Json.Nodes;
using CsCheck;

namespace FastGeo.Tests.Lists;

/// <summary>
/// Holds <c>networks</c> and <c>lookup</c> to a model that tests each address against each line of each list.
/// </summary>
public sealed class ListPropertyTests : Site
{
    // Each block has 256 addresses. The last ends at the very last address.
    private static readonly string[] Blocks =
    [
        "0.0.0.0",
        "6.6.6.0",
        "255.255.255.0",
        "2a00::",
        "ffff:ffff:ffff:ffff:ffff:ffff:ffff:ff00",
    ];
    private static readonly string[] Names = ["a", "datacenter", "icloud-relay", "tor"];

    private static readonly (string Text, Func<string[], bool> Holds)[] Conditions =
    [
        ("lists=a", on => on.Contains("a")),
        ("lists=tor,A", on => on.Contains("a") || on.Contains("tor")),
        ("lists=tor lists=a", on => on.Contains("a") && on.Contains("tor")),
        ("lists lists!=tor,datacenter", on => on.Length > 0 && !on.Contains("tor") && !on.Contains("datacenter")),
        ("is_hosting", on => on.Contains("datacenter") && !on.Contains("icloud-relay")),
        ("!lists ip=6.6.6.0/24", on => on.Length == 0),
    ];

    [Fact]
    public void Overlapping_lists_give_the_models_networks_and_names()
    {
        var lines = Gen.Select(
            Gen.Int[0, Blocks.Length - 1],
            Gen.Int[0, 255],
            Gen.Int[0, 255],
            Gen.Int[-8, 8],
            (block, one, other, hostBits) => new Line(block, Math.Min(one, other), Math.Max(one, other), hostBits)
        );
        var cases = Gen.Select(lines.Array[0, 12].Array[Names.Length], Gen.Int[0, Conditions.Length - 1]);

        Seeded.Check(cases, count: 150, each => Check(each.Item1, Conditions[each.Item2]));
    }

    private static string AddressAt(int block, int offset)
    {
        var bytes = IPAddress.Parse(Blocks[block]).GetAddressBytes();
        bytes[^1] = (byte)offset;
        return new IPAddress(bytes).ToString();
    }

    // The fewest CIDR blocks that cover the chosen addresses of a block, by halving.
    private static IEnumerable<string> Cover(int block, Func<int, bool> isChosen, int first = 0, int hostBits = 8)
    {
        if (Enumerable.Range(first, 1 << hostBits).All(isChosen))
            return [$"{AddressAt(block, first)}/{(Blocks[block].Contains(':') ? 128 : 32) - hostBits}"];
        return hostBits == 0
            ? []
            :
            [
                .. Cover(block, isChosen, first, hostBits - 1),
                .. Cover(block, isChosen, first + (1 << (hostBits - 1)), hostBits - 1),
            ];
    }

    private void Check(Line[][] lists, (string Text, Func<string[], bool> Holds) condition)
    {
        List<string> options = ["--db", Asn];
        foreach (var (name, lines) in Names.Zip(lists))
        {
            options.AddRange(
                "--list",
                $"{name}={Folder.Write(name, $"# {name}\n{string.Join('\n', lines.AsEnumerable())}")}"
            );
        }

        var blocks = Enumerable
            .Range(0, Blocks.Length)
            .Where(block => !condition.Text.Contains("ip=") || Blocks[block] == "6.6.6.0");
        Assert.Equal(
            blocks.SelectMany(block => Cover(block, offset => condition.Holds(ListsOf(block, offset)))),
            Run(["networks", "--where", condition.Text, .. options]).Lines
        );

        var addresses = (
            from block in Enumerable.Range(0, Blocks.Length)
            from offset in Enumerable.Range(0, 256)
            select (block, offset)
        ).ToList();
        var input = Folder.Write(
            "addresses.txt",
            string.Join('\n', addresses.Select(each => AddressAt(each.block, each.offset)))
        );
        Assert.Equal(
            addresses.Select(each => string.Join(' ', ListsOf(each.block, each.offset))),
            Run(["lookup", "--input", input, .. options])
                .Lines.Select(line =>
                    string.Join(' ', JsonNode.Parse(line)!["lists"]?.AsArray().GetValues<string>() ?? [])
                )
        );

        string[] ListsOf(int block, int offset) =>
            [.. Names.Where((_, list) => lists[list].Any(line => line.Has(block, offset)))];
    }

    /// <summary>A range from First to Last or, if HostBits is not negative, the CIDR block around First.</summary>
    private sealed record Line(int Block, int First, int Last, int HostBits)
    {
        public bool Has(int block, int offset) =>
            block == Block
            && (HostBits < 0 ? First <= offset && offset <= Last : offset >> HostBits == First >> HostBits);

        public override string ToString() =>
            HostBits < 0
                ? $"{AddressAt(Block, First)}-{AddressAt(Block, Last)}"
                : $"{AddressAt(Block, First)}/{(Blocks[Block].Contains(':') ? 128 : 32) - HostBits}";
    }
}
