using static FastGeo.Tests.Enrichment.Enriching;

namespace FastGeo.Tests.Enrichment;

/// <summary>Which of a row's addresses is taken. What is added stands between « and ».</summary>
public sealed class AddressChoiceTests : Site
{
    private const string Pair = "« geo_country_code=US»";
    private const string Member = "«,\"geo\":{\"country_code\":\"US\"}»";

    [Theory]
    [InlineData($"1.1.1.1 user 2.2.2.2 from 6.6.6.6{Pair}\nfrom 6.6.6.6{Pair}\nnone\n", "-1", null)]
    [InlineData($"6.6.6.6 to 1.1.1.1{Pair}\n6.6.6.6\n", "-2", null)]
    [InlineData($"Mar 1 web sshd: user a,1.1.1.1,b from 6.6.6.6{Pair}\n", "-1", null)]
    [InlineData($"1.1.1.1 [Client x] [Client 6.6.6.6] [Client 2.2.2.2]{Pair}\n[Client x 6.6.6.6]\n", null, "[Client ")]
    [InlineData($"from 1.1.1.1 from [6.6.6.6]:22{Pair}\n", "-1", "from")]
    [InlineData($"peer/6.6.6.6{Pair}\npeer/\e[1m6.6.6.6{Pair}\npeer/6.6.6.6.example\n", null, "peer/")]
    [InlineData("a,b«,geo_country_code»\n1.1.1.1,6.6.6.6«,US»\n", "-1", null)]
    [InlineData("a,b«,geo_country_code»\nby 1.1.1.1,to 2.2.2.2 by 6.6.6.6«,US»\n", "b", "by ")]
    [InlineData($"{{\"a\":\"1.1.1.1\",\"b\":\"6.6.6.6\"{Member}}}\n{{\"b\":\"6.6.6.6\"\n", "-1", null)]
    [InlineData($"{{\"log\":\"user 1.1.1.1 from 6.6.6.6\\n\"{Member}}}\n", "log", "from ")]
    public void The_options_choose(string marked, string? column, string? after) =>
        AssertGains(marked, column, after: after);

    [Theory]
    [InlineData("\"6.6.6.6, 1.1.1.1\"")]
    [InlineData("\"unknown, 10.0.0.9,::ffff:192.168.1.1, 6.6.6.6:443\"")]
    [InlineData("\"for=\\\"[fd00::1]\\\";proto=https, for=6.6.6.6\"")]
    [InlineData("[\"10.0.0.9\", {}, \"6.6.6.6, 1.1.1.1\"]")]
    public void Of_a_list_the_first_public_address_is_taken(string value) =>
        AssertGains($"{{\"xff\":{value}{Member}}}", "xff");

    [Theory]
    [InlineData("10.0.0.1, 10.0.0.2", "10.0.0.1")]
    [InlineData("10.0.0.1, 203.0.113.9, 6.6.6.6", "203.0.113.9")]
    public void With_no_public_address_the_first_is_taken_and_examples_are_public(string list, string taken)
    {
        var table = Folder.Write("in.csv", $"n,xff\n1,\"{list}\"\n");
        Assert.Equal($"{taken},1", Run("enrich", table, "--column", "xff", "--count", "ip").Lines[1]);
    }

    [Theory]
    [InlineData("1.1.1.1 to 2.2.2.2\n", null, true)]
    [InlineData("1.1.1.1 to 2.2.2.2\n", "1", false)]
    [InlineData("1.1.1.1 (1.1.1.1)\n", null, false)]
    [InlineData("1.1.1.1 to 2.2.2.2\n1.1.1.1\n", null, false)]
    public void The_user_is_told_once_if_most_lines_hold_several(string lines, string? column, bool isTold)
    {
        string[] expected = isTold
            ? ["in: most lines hold several addresses, and the first is taken: 1.1.1.1, not 2.2.2.2"]
            : [];
        foreach (var times in (int[])[1, 20_000])
        {
            var warnings = Warnings(string.Concat(Enumerable.Repeat(lines, times)), column);
            Assert.Equal(expected, warnings.Select(warning => warning.Split(". ")[0]));
        }
    }

    [Theory]
    [InlineData("a,b\n1.1.1.1,6.6.6.6\n", "2", "a,b,dst_country_code\n1.1.1.1,6.6.6.6,US")]
    [InlineData("1.1.1.1 to 6.6.6.6\n", "-1", "1.1.1.1 to 6.6.6.6 dst_country_code=US")]
    [InlineData(
        "{\"b\":\"6.6.6.6\",\"geo\":1}",
        "b",
        "{\"b\":\"6.6.6.6\",\"geo\":1,\"dst\":{\"country_code\":\"US\"}}"
    )]
    public void A_prefix_names_the_added_fields(string input, string column, string expected)
    {
        var outcome = Run(
            "enrich",
            Folder.Write("in", input),
            "--db",
            City,
            "--column",
            column,
            "--prefix",
            "dst",
            "--fields",
            "country_code"
        );
        Assert.Equal((expected, ""), (outcome.Ok, outcome.Error));
    }

    [Fact]
    public void A_run_that_finds_no_address_names_the_options() =>
        Assert.Contains(
            "--column, --after and --format",
            Run("enrich", Folder.Write("in", "from 1.1.1.1\n"), "--after", "to").Error
        );
}
