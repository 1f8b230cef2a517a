using System.Text.RegularExpressions;
using FastGeo.Cli;

namespace FastGeo.Tests.Docs;

/// <summary>Runs each command of the docs and of the help in a shell, in a folder with the files that it names.</summary>
public sealed partial class CommandTests : Site
{
    private const string ReaderId = "READER_ID";

    // What a reader would put in place of a synopsis's capitals.
    private static readonly (string Pattern, string Value)[] Placeholders =
    [
        (@"ADDRESS(\.\.\.)?", "2001:218::1"),
        (@"OUTPUT\.mmdb INPUT\.\.\.", "built.mmdb offices.csv"),
        (@"\bFILE\b", "GeoLite2-City.mmdb"),
        ("OLD NEW", "old.mmdb new.mmdb"),
        ("CONDITIONS", "country_code=US"),
        ("check NAME", "check shop"),
        ("remove NAME", "remove alice --yes"),
        ("revoke (ID|[0-9a-f]{12})", $"revoke ${ReaderId}"),
        ("db update$", "db update --free-data"),
        ("fastgeo networks$", "fastgeo networks --where country_code=US"),
        ("…", "addresses.txt"),
    ];

    // These stand in for what needs a terminal, root or a log that goes on.
    private const string Prelude = """
        set -eo pipefail
        sudo() { unshare --net "$@"; }
        tail() { cat "$2"; }
        """;

    public static MatrixTheoryData<string, bool> Commands =>
        new(DocumentedCommands.OfFastGeo.Union(HelpExamples), [true, false]);

    public static TheoryData<string> LogCommands => [.. DocumentedCommands.InSection("Common logs")];

    private static IEnumerable<string> HelpExamples =>
        CommandLine.Root.Subcommands.SelectMany(HelpWithExample.ExamplesOf);

    [Theory]
    [MemberData(nameof(Commands))]
    public void A_command_runs_on_the_built_in_data_and_on_a_vendors(string command, bool isBuiltIn)
    {
        Needs.NativeBinary();
        if (command.Contains("sudo"))
            Needs.Program(command.Split("sudo ")[1].Split(' ')[0]);

        if (command.StartsWith("jq ", StringComparison.Ordinal))
            Needs.Program("jq");

        AssertOptionsExist(command);
        Prepare(isBuiltIn);
        PrepareLists(command);
        command = Optional().Replace(command, "");
        foreach (var (pattern, value) in Placeholders)
            command = Regex.Replace(command, pattern, _ => value);

        if (command.StartsWith("fastgeo serve", StringComparison.Ordinal) && !command.Contains("--check"))
        {
            var server = new Server(
                StartShell($"exec $FASTGEO {command["fastgeo ".Length..]} --listen http://127.0.0.1:0")
            );
            Wait.Until(() => server.Get("/readyz").Status == 200, "the server is ready");
            Assert.Equal("SE", server.Get(Fixtures.Lookup)["country_code"]);
            server.Stop();
            return;
        }

        if (command.Contains("curl") || command.Contains("health"))
        {
            var url = ServeWith().Url.GetLeftPart(UriPartial.Authority);
            Variables["FASTGEO_LISTEN"] = url;
            command = command.Replace("http://127.0.0.1:8080", url).Replace("curl ", "curl --fail ");
        }

        var outcome = StartShell(command).Finish();
        Assert.True(outcome.Exit == 0, $"{command}\n{outcome.Error}");
    }

    [Theory]
    [MemberData(nameof(LogCommands))]
    public void The_command_for_a_common_log_locates_the_other_party(string command)
    {
        Needs.NativeBinary();
        if (command.StartsWith("jq ", StringComparison.Ordinal))
            Needs.Program("jq");

        Prepare(isBuiltIn: false);
        SampleLogs.SaveAll(Folder.Write);
        var counts = StartShell($"{command} --where ip --count country_code").Finish().Lines;
        Assert.Equal(["country_code,count", "SE,1"], counts);
    }

    [Fact]
    public void Every_other_command_is_one_that_a_test_cannot_run()
    {
        // CI's own steps run the first five. The docs say what is untested of the rest.
        string[] others =
        [
            "dotnet ",
            "sudo scripts/",
            "loadtest/run",
            "bench/run",
            "FASTGEO_OTHER_BUILDS=",
            "docker ",
            "psql ",
            "FASTGEO_TOKEN=… dotnet",
        ];
        Assert.NotEmpty(DocumentedCommands.OfOthers);
        Assert.All(DocumentedCommands.OfOthers, line => Assert.Contains(others, line.StartsWith));
    }

    [GeneratedRegex(@" \[[^\]]*\]+(\.\.\.)?")]
    private static partial Regex Optional();

    [GeneratedRegex("fastgeo((?: [a-z]+)+)")]
    private static partial Regex Call();

    // The optional parts of a synopsis are not run, so they are looked for in the command's help.
    private void AssertOptionsExist(string command)
    {
        var options = Optional().Matches(command).Select(part => part.Value.Trim(' ', '[', ']').Split(' ')[0]);
        var words = Call().Match(command).Groups[1].Value.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        foreach (var option in options.Where(option => option.StartsWith('-')))
            Assert.Contains(option, Run([.. words, "--help"]).Ok);
    }

    private Child StartShell(string command) =>
        StartOther("bash", "-c", $"cd '{Folder.Path}'\n{Prelude}\nfastgeo() {{ \"$FASTGEO\" \"$@\"; }}\n{command}");

    private void Prepare(bool isBuiltIn)
    {
        File.Copy(City, Folder["GeoLite2-City.mmdb"]);
        File.Copy(Asn, Folder["old.mmdb"]);
        File.Copy(City, Folder["new.mmdb"]);
        if (!isBuiltIn)
        {
            Fixtures.City().Add("8.8.8.0/24", new Map { ["country_code"] = "US" }).Save(Folder["data/city.mmdb"]);
            File.Copy(Asn, Folder["data/asn.mmdb"]);
        }

        SampleLogs.SaveAll(Folder.Write);
        string[] addresses = [Fixtures.Address, "8.8.8.8", "192.168.1.1", "2001:218::1", "-"];
        var log = LinesOf(address => $"{address} - - [24/Dec/2026:10:00:00 +0000] \"GET / HTTP/1.1\" 200 5");
        Folder.Write("access.log", log);
        Folder.Write("access.log.1.gz", Packing.Gzip(System.Text.Encoding.UTF8.GetBytes(log)));
        Folder.Write("orders.csv", "order,ip\n" + LinesOf(address => $"1,{address}"));
        Folder.Write("addresses.txt", string.Join('\n', addresses[..^1]));
        Folder.Write("offices.csv", DocumentedCommands.BlockStarting("network,"));
        Variables["FASTGEO_POLICIES"] = Folder.Write("policies.txt", DocumentedCommands.BlockStarting("[shop]"));
        Variables["FASTGEO"] = Child.FastGeo[0];
        Variables["TOKEN"] = Admin;
        Variables["ADMIN_TOKEN"] = Admin;
        Variables[ReaderId] = FastGeo.Access.Tokens.TokenLine.HashOfSecret(Reader).Id;
        _ = Publishers.Start(this);

        string LinesOf(Func<string, string> line) => string.Concat(addresses.Select(address => line(address) + "\n"));
    }

    // A reader of the page on lists has saved its files, and has downloaded the lists before looking anything up.
    private void PrepareLists(string command)
    {
        Folder.Write("blocked.txt", DocumentedCommands.BlockStarting("# Scrapers"));
        if (command.Contains("payments"))
            Folder.Write("policies.txt", DocumentedCommands.BlockStarting("[shop]\nallow lists="));
        if (command.Contains("--list") && !command.Contains("serve") && !command.Contains("db update"))
            _ = Run("db", "update", "--list", "all").Ok;
    }
}
