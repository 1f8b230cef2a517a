using System.CommandLine;
using FastGeo.Cli;

namespace FastGeo.Tests.Cli;

public sealed class HelpTests : Site
{
    public static TheoryData<string> Commands => [.. PathsUnder(CommandLine.Root, "")];

    [Theory]
    [MemberData(nameof(Commands))]
    public void A_commands_help_ends_with_an_example_of_it(string path)
    {
        Needs.NativeBinary();
        var help = Run([.. path.Split(' ', StringSplitOptions.RemoveEmptyEntries), "--help"]).Ok;
        Assert.Contains("Usage:", help);
        Assert.Matches($"Examples?:(\n  fastgeo{path} .+)+$", help);
    }

    [Theory]
    [InlineData("fastgeo db ro", "rollback")]
    [InlineData("fastgeo serve --tr", "--trusted-proxy")]
    [InlineData("fastgeo lookup --format c", "csv")]
    [InlineData("fastgeo networks --format nf", "nftables")]
    [InlineData("fastgeo serve --db-mode s", "snapshot")]
    public void The_docs_function_completes_a_line_in_bash(string line, string word)
    {
        Variables["FASTGEO"] = Needs.NativeBinary();
        var script = $$"""
            fastgeo() { "$FASTGEO" "$@"; }
            {{Docs.DocumentedCommands.BlockStarting("_fastgeo()")}}
            COMP_LINE='{{line}}' COMP_POINT={{line.Length}} _fastgeo fastgeo '{{line.Split(' ')[^1]}}'
            echo "${COMPREPLY[@]}"
            """;
        Assert.Equal(word, StartOther("bash", "-c", script).Finish().Ok);
    }

    private static IEnumerable<string> PathsUnder(Command command, string path) =>
        command.Subcommands.SelectMany(each => PathsUnder(each, $"{path} {each.Name}")).Prepend(path);
}
