using CsCheck;
using FastGeo.Fields;
using static FastGeo.Testing.Seeded;

namespace FastGeo.Tests.Cli;

public sealed class EnrichOptionsTests : Site
{
    // Known to both kinds of database, to neither, reserved, and none at all.
    private static readonly string[] Cells =
    [
        Fixtures.Address,
        "2001:218::1",
        "6.6.6.6",
        "8.8.8.8",
        "3000::1",
        "192.168.1.1",
        "nobody",
    ];

    private static readonly string[] Fields = [.. SummaryFields.All.Select(field => field.Name), "custom.site"];

    private static readonly Gen<Trial> Trials = Gen.Select(
        OneOf("built-in", "vendors", "override"),
        OneOf("table", "jsonl", "text"),
        OneOf("--count", "--fields"),
        Gen.Frequency((1, OneOf("ip", "network")), (2, OneOf(Fields))).Array[1, 4],
        OneOf("", "", "--lang de", "--where !is_relay", "--where ip"),
        Gen.Shuffle(Cells),
        (data, form, mode, fields, more, cells) =>
            new Trial(data, form, mode, string.Join(',', fields), more, [.. cells])
    );

    [Fact]
    public void Whatever_is_asked_of_whatever_data_every_row_is_kept_or_counted() => Check(Trials, 300, trial =>
        {
            var input = Folder.Write("input", string.Concat(LinesOf(trial).Select(line => line + "\n")));
            string[] options =
            [
                trial.Mode,
                trial.Fields,
                .. trial.More.Split(' ', StringSplitOptions.RemoveEmptyEntries),
            ];
            var outcome = Run(["enrich", input, "--format", trial.Form, .. options, .. DatabasesOf(trial)]);
            Assert.True(outcome.Exit == 0, outcome.Error);

            var kept = trial.Cells.Where(cell => cell != "nobody" || trial.More != "--where ip").ToList();
            if (trial.Mode == "--count")
                Assert.Equal(kept.Count, outcome.Lines.Sum(CountIn));
            else
                Assert.Equal(kept, outcome.Lines.Where(line => line.Contains("row-")).Select(CellIn));
        });

    [Theory]
    [InlineData("built-in", "8.8.8.8,US,2\n,,1")]
    [InlineData("vendors", "8.8.8.8,,2\n,,1")]
    public void The_busiest_addresses_are_counted_with_the_rows_that_have_none(string data, string expected)
    {
        var log = Folder.Write("access.log", "8.8.8.8 GET\nnobody GET\n8.8.8.8 POST\n");
        var outcome = Run([
            "enrich",
            log,
            "--count",
            "ip,country_code",
            .. data == "vendors" ? ["--db", City] : Array.Empty<string>(),
        ]);
        Assert.Equal($"ip,country_code,count\n{expected}", outcome.Ok);
        Assert.DoesNotContain("warn", outcome.Error);
    }

    [Theory]
    [InlineData("--count")]
    [InlineData("--fields")]
    public void A_field_that_no_database_has_gets_one_warning(string option)
    {
        var log = Folder.Write("access.log", $"{Fixtures.Address} GET\n");
        var outcome = Run("enrich", log, "--db", City, option, "ip,city,is_tor,isp", "--where", "!is_tor");
        var warnings = outcome.Error.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        Assert.Collection(
            warnings,
            line => Assert.Contains("has is_tor", line),
            line => Assert.Contains("has isp", line)
        );
    }

    // A hostile name has a line break in it, so not every line ends in a count.
    private static int CountIn(string line) => int.TryParse(line.Split(',')[^1], out var rows) ? rows : 0;

    private static string CellIn(string line) =>
        Cells[line[line.IndexOf("row-", StringComparison.Ordinal) + "row-".Length] - '0'];

    private static IEnumerable<string> LinesOf(Trial trial)
    {
        var rows = trial.Cells.Select(cell => (Name: $"row-{Array.IndexOf(Cells, cell)}", Cell: cell));
        return trial.Form switch
        {
            "table" => rows.Select(row => $"{row.Name},{row.Cell}").Prepend("name,client").Append(""),
            "jsonl" => rows.Select(row => $$"""{"name":"{{row.Name}}","client":"{{row.Cell}}"}""").Append(""),
            _ => rows.Select(row => $"{row.Name} from {row.Cell}").Append(""),
        };
    }

    private string[] DatabasesOf(Trial trial) =>
        trial.Data switch
        {
            "vendors" => ["--db", City, "--db", Asn],
            "override" =>
            [
                "--override",
                Folder.Write("own.csv", "network,site,is_vpn\n192.168.0.0/16,Lab,yes\n8.8.8.8,DNS,no"),
            ],
            _ => [],
        };

    private sealed record Trial(string Data, string Form, string Mode, string Fields, string More, string[] Cells);
}
