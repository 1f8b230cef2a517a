using System.Text;
using System.Text.Json.Nodes;
using FastGeo.Access.Tokens;

namespace FastGeo.Tests.Cli;

public sealed class TokenCommandTests : Site
{
    private const string Secret = "3fa85f64-5717-4562-b3fc-2c963f66afa6";

    [Fact]
    public void The_commands_keep_names_comments_and_other_lines_as_they_are()
    {
        const string Name = "@\"q\" = #1 <b>北京</b> \\";
        byte[] before = [.. "# caf"u8, 0xE9, .. Encoding.ASCII.GetBytes($"\r\n\r\n{Secret} typo=1\r\n")];
        File.WriteAllBytes(Tokens, before);
        Assert.Matches(
            @"\Afg_[A-Za-z0-9_-]{43}\n\z",
            Run("token", "generate", "--user", Name, "--name", Name, "--quota", "5/day").Out
        );
        var token = Assert.Single(JsonNode.Parse(Run("token", "list", "--json").Ok)!.AsArray())!;
        Assert.Equal((Name, Name, "5/day"), ((string?)token["user"], (string?)token["name"], (string?)token["quota"]));
        Assert.Contains(Name, Run("user", "list").Ok);

        Assert.Equal(2, Run("token", "generate", "--user", "a\nb").Exit);
        Assert.Equal(2, Run("user", "remove", Name).Exit);
        Assert.Equal(1, Run("token", "revoke", "000000000000").Exit);
        Assert.Equal(0, Run("user", "remove", Name, "--yes").Exit);
        Assert.Equal(before, File.ReadAllBytes(Tokens));
        Assert.Equal(0, Run("token", "revoke", TokenLine.HashOfSecret(Secret).Id).Exit);
        Assert.Equal(before[..10], File.ReadAllBytes(Tokens));
    }

    [Fact]
    public void Fifty_commands_at_once_beside_admin_posts_lose_no_token()
    {
        var server = Serve();
        var commands = Enumerable.Range(0, 50).Select(i => Start("token", "generate", "--user", $"u{i}")).ToList();
        List<string?> made =
        [
            .. Enumerable
                .Range(0, 25)
                .Select(i => server.Post("/v1/tokens", $$"""{"user":"p{{i}}"}""", Admin)["token"]),
            .. commands.Select(command => command.Finish().Ok),
        ];
        Wait.Until(() => server.Metric("fastgeo_tokens ") == 77, "all are loaded");
        Assert.All(made, token => Assert.Equal(200, server.Get(Fixtures.Lookup, token).Status));
    }

    [Fact]
    public void A_write_that_runs_out_of_room_leaves_the_old_file_whole()
    {
        var binary = Needs.NativeBinary();
        AddToken("#" + new string('x', 8000));
        var before = File.ReadAllBytes(Tokens);
        var outcome = Child.Run(
            "sh",
            "-c",
            "trap '' XFSZ; ulimit -f 4; exec \"$0\" token generate --user bob --data-dir \"$1\"",
            binary,
            Folder["data"]
        );
        Assert.Equal((1, ""), (outcome.Exit, outcome.Out));
        Assert.Contains("unchanged", outcome.Error);
        Assert.Equal(before, File.ReadAllBytes(Tokens));
    }
}
