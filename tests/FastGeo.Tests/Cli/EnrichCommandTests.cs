using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;

namespace FastGeo.Tests.Cli;

public sealed class EnrichCommandTests : Site
{
    private const string Table = $"who,ip\nann,{Fixtures.Address}\nbob,127.0.0.1\ncy,127.0.0.2\ndi,8.8.8.8\ned,\n";

    [Fact]
    public void Rows_gain_the_default_fields_and_standard_error_counts_those_that_gained_nothing()
    {
        var outcome = Enrich(Folder.Write("in.csv", Table));
        Assert.Equal(
            [
                "who,ip,geo_country_code,geo_region,geo_city,geo_asn,geo_as_organization",
                "ann,89.160.20.112,SE,Östergötland County,Linköping,29518,Bredband2 AB",
                "bob,127.0.0.1,IS,,,,",
                "cy,127.0.0.2,IS,,,,",
                "di,8.8.8.8,,,,,",
                "ed,,,,,,",
            ],
            outcome.Lines
        );
        Assert.Equal((0, "Of 5 row(s), 1 had no address, and 1 an unknown one."), (outcome.Exit, outcome.Error.Trim()));
    }

    [Theory]
    [InlineData("country=Sweden", "who,ip,geo_country\nann,89.160.20.112,Schweden")]
    [InlineData("!country_code", "who,ip,geo_country\ndi,8.8.8.8,\ned,,")]
    [InlineData("ip=8.0.0.0/8", "who,ip,geo_country\ndi,8.8.8.8,")]
    public void Where_keeps_the_header_and_the_matching_rows_in_any_language(string where, string expected) =>
        Assert.Equal(
            expected,
            Enrich(Folder.Write("in.csv", Table), "--where", where, "--lang", "de", "--fields", "country").Ok
        );

    [Fact]
    public void Count_gives_CSV_with_the_most_first() =>
        Assert.Equal(
            ["country_code,asn,count", ",,2", "IS,,2", "SE,29518,1"],
            Enrich(Folder.Write("in.csv", Table), "--count", "country_code,asn").Lines
        );

    [Fact]
    public void On_a_terminal_count_draws_bars()
    {
        var screen = StartOnTerminal($"{Folder.Write("in.csv", Table)} --count country_code").Finish().Out;
        Assert.Contains($"IS                2   40.0%  {new string('█', 40)}\r\n", screen);
        Assert.Contains($"SE                1   20.0%  {new string('█', 20)}\r\n", screen);
    }

    [Fact]
    public void On_a_terminal_a_long_run_shows_progress()
    {
        Needs.Unix();
        _ = Child.Run("mkfifo", Folder["pipe"]).Ok;
        var terminal = StartOnTerminal($"{Folder["pipe"]} --output {Folder["out"]}");
        using var pipe = new FileStream(Folder["pipe"], FileMode.Open, FileAccess.Write, FileShare.ReadWrite, 0);
        Wait.Until(ShowsProgressAfterOneMoreRow, "progress is shown");

        bool ShowsProgressAfterOneMoreRow()
        {
            pipe.Write("from 127.0.0.1\n"u8);
            return Regex.IsMatch(terminal.Out, @"\r\d+ rows");
        }
    }

    [Fact]
    public void Own_text_stays_text_in_a_table_with_bars()
    {
        var own = Folder.Write("own.csv", "network,site\n10.0.0.0/8,=a|b\n");
        var outcome = Enrich(Folder.Write("in", "n|ip\n1|10.0.0.1\n"), "--override", own, "--fields", "custom.site");
        Assert.Equal(["n|ip|geo_custom.site", "1|10.0.0.1|\"'=a|b\""], outcome.Lines);
    }

    [Fact]
    public void Tables_with_the_same_header_make_one_and_no_two_rows_are_joined()
    {
        var first = Folder.Write("1.csv", "ip,n\n127.0.0.1,1");
        var second = Folder.Write("2.csv.gz", Packing.Gzip("\uFEFFip,n\n127.0.0.2,2\n"u8.ToArray()));
        var third = Folder.Write("3.csv", "n,ip\n3,127.0.0.3\n");
        Assert.Equal(
            "ip,n,geo_country_code\n127.0.0.1,1,IS\n127.0.0.2,2,IS\nn,ip,geo_country_code\n3,127.0.0.3,IS\n",
            Enrich(first, second, third, "--fields", "country_code").Out
        );
    }

    [Fact]
    public void The_output_may_be_the_input_and_stays_packed()
    {
        var file = Folder.Write("in.log.gz", Packing.Gzip("from 127.0.0.1\n"u8.ToArray()));
        Assert.Equal("", Enrich(file, "--output", file).Ok);
        using var text = new StreamReader(new GZipStream(File.OpenRead(file), CompressionMode.Decompress));
        Assert.Equal("from 127.0.0.1 geo_country_code=IS\n", text.ReadToEnd());
    }

    [Theory]
    [InlineData("\"$0\"")]
    [InlineData("\"$0.link\"")]
    [InlineData("< \"$0\"")]
    public void A_count_never_replaces_its_input(string input)
    {
        Needs.Linux();
        var file = Folder.Write("in.csv", Table);
        File.CreateSymbolicLink($"{file}.link", file);
        Launcher = ["bash", "-c", $"\"$@\" {input}", file];
        var outcome = Enrich("--count", "country", "--output", file);
        Assert.Equal((2, Table), (outcome.Exit, File.ReadAllText(file)));
        Assert.Contains("would be lost", outcome.Error);
    }

    [Theory]
    [InlineData(
        "ip,geo_city\n127.0.0.1,x\n",
        "The input already had geo_city, which is now there twice. --prefix gives the new fields other names."
    )]
    [InlineData(
        "{\"a\":[],\"geo\":1,\"ip\":\"127.0.0.1\"}",
        "The input already had \"geo\", which is now there twice. --prefix gives the new fields other names."
    )]
    [InlineData("{\"a\":{\"geo\":1},\"b\":\"geo\",\"ip\":\"127.0.0.1\"}", "")]
    public void A_name_that_is_added_again_gets_a_warning(string input, string warning) =>
        Assert.Equal(warning, Enrich(Folder.Write("in", input)).Error.Replace("warn: ", "").Trim());

    [Fact]
    public void A_field_that_the_built_in_data_lacks_gets_a_warning()
    {
        var outcome = Run("enrich", Folder.Write("in.log", "from 8.8.8.8\n"), "--count", "country,city");
        Assert.Equal(["country,city,count", "United States,,1"], outcome.Lines);
        Assert.Contains("No loaded database has city", outcome.Error);
        Assert.DoesNotContain("has country", outcome.Error);
    }

    [Fact]
    public void A_gzip_file_that_is_cut_short_fails_and_is_not_replaced()
    {
        var cut = Packing.Gzip(Encoding.ASCII.GetBytes(string.Join('\n', Fixtures.Million.Take(50_000))))[..^2000];
        var file = Folder.Write("logs/in.gz", cut);
        var outcome = Enrich(file, "--output", file);
        Assert.Equal(
            (1, $"fastgeo: {file}: The gzip data is damaged or cut short."),
            (outcome.Exit, outcome.Error.Trim())
        );
        Assert.Equal(cut, File.ReadAllBytes(file));
        Assert.Equal([file], Directory.GetFiles(Folder["logs"]));
    }

    [Theory]
    [InlineData("n,ip\n1,127.0.0.1\n2,\"", "line 3: the line is over 16 MB.", 2)]
    [InlineData("from 127.0.0.1\n", "line 2: the line is over 16 MB.", 1)]
    [InlineData("{\"ip\":\"127.0.0.1\"}\n", "line 2: the line is over 16 MB.", 1)]
    public void An_endless_row_ends_the_run_with_its_line_after_the_rows_before_it(
        string start,
        string message,
        int rows
    )
    {
        Needs.Linux();
        Launcher =
        [
            "bash",
            "-c",
            "(cat \"$0\"; tr '\\0' x </dev/zero) 2>/dev/null | \"$@\"",
            Folder.Write("start", start),
        ];
        var outcome = Enrich();
        Assert.Equal(
            (1, $"fastgeo: standard input {message}", rows),
            (outcome.Exit, outcome.Error.Trim(), outcome.Lines.Length)
        );
    }

    [Theory]
    [InlineData("n,ip\n", "n,ip,geo_country_code\n", "1,127.0.0.1\r\n", "1,127.0.0.1,IS\r\n")]
    [InlineData("started\n", "started\n", "from 127.0.0.1\n", "from 127.0.0.1 geo_country_code=IS\n")]
    [InlineData("{}\n", "{}\n", "{\"a\":\"127.0.0.1\"}\n", "{\"a\":\"127.0.0.1\",\"geo\":{\"country_code\":\"IS\"}}\n")]
    public void As_a_filter_it_answers_each_line_as_it_comes(string first, string firstOut, string next, string nextOut)
    {
        var filter = Start("enrich", "--db", City, "--fields", "country_code");
        filter.Type(Encoding.UTF8.GetBytes(first));
        var expected = firstOut;
        for (var i = 0; i < 3; i++)
        {
            Wait.Until(() => filter.Out == expected, "the lines so far are answered");
            filter.Type(Encoding.UTF8.GetBytes(next));
            expected += nextOut;
        }

        Assert.Equal(expected, filter.Finish().Out);
    }

    [Fact]
    public void It_ends_quietly_when_its_reader_has_had_enough()
    {
        Needs.Linux();
        Launcher = ["bash", "-c", "yes 8.8.8.8 2>/dev/null | \"$@\" | head -1; exit ${PIPESTATUS[1]}", "-"];
        Assert.Equal(new(0, "8.8.8.8\n", ""), Enrich());
    }

    [Theory]
    [InlineData("", 2, "Several columns hold addresses")]
    [InlineData("--where country_code=UK", 2, "GB")]
    [InlineData("--count city,town", 2, "\"town\": Unknown field")]
    [InlineData("-o out.csv", 2, "Unknown option -o")]
    [InlineData("--count city --fields asn", 2, "takes no --fields")]
    [InlineData("--count city --prefix dst", 2, "takes no --prefix")]
    [InlineData("--prefix a,b", 2, "--prefix must be")]
    [InlineData("--colum a", 2, "Unknown option --colum")]
    [InlineData("--column a missing.csv", 1, "missing.csv: there is no such file.")]
    public void A_mistake_gets_one_sentence_and_no_rows(string options, int exit, string message)
    {
        var file = Folder.Write("in.csv", "a,b\n1.1.1.1,2.2.2.2\n");
        var outcome = Enrich([file, .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);
        Assert.Equal((exit, ""), (outcome.Exit, outcome.Out));
        Assert.Contains(message, outcome.Error);
    }

    [Fact]
    public void Given_a_table_lookup_names_this_command()
    {
        var outcome = Run("lookup", "--db", City, "--input", Folder.Write("in.csv", Table));
        Assert.Equal(1, outcome.Exit);
        Assert.Contains("This is a table", outcome.Error);
        Assert.Contains("fastgeo enrich", outcome.Error);
    }

    private Child StartOnTerminal(string arguments) =>
        Own(
            new Child([
                Needs.Program("script"),
                "-qc",
                $"{Child.FastGeo[0]} enrich --db {City} {arguments}",
                "/dev/null",
            ])
        );

    private Outcome Enrich(params string[] arguments) => Run(["enrich", "--db", City, "--db", Asn, .. arguments]);
}
