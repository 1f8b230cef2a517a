using System.Text;
using System.Text.Json.Nodes;
using FastGeo.Access;
using FastGeo.Files;
using Microsoft.Extensions.Time.Testing;

namespace FastGeo.Tests;

public sealed class TokenFileTests : Site
{
    private const string Secret = "3fa85f64-5717-4562-b3fc-2c963f66afa6";

    [Fact]
    public void The_file_reads_the_same_however_it_was_saved() =>
        Assert.All(
            Fixtures.Savings("# keys", $"{Secret}\tUSER = \"李 雷\"  Scopes=lookup, export # old", Reader),
            saved =>
            {
                var (grants, problems) = new TokenFile(Folder.Write("saved.txt", saved)).Read();
                Assert.Empty(problems);
                Assert.Equal(
                    [
                        new(
                            TokenLine.HashOfClear(Secret),
                            new() { User = "李 雷", Scopes = Scopes.Lookup | Scopes.Export }
                        ),
                        new Grant(TokenLine.HashOfClear(Reader), new()),
                    ],
                    grants
                );
            }
        );

    [Theory]
    [InlineData($"{Secret} expirse=2027-01-01", "did you mean \"expires\"?")]
    [InlineData($"{Secret} expires=01/02/2027", "is not a date")]
    [InlineData($"{Secret} expires=30d", "is not a date")]
    [InlineData($"{Secret} rate=0/s", "rate")]
    [InlineData($"{Secret} quota=1,000/day", "quota")]
    [InlineData($"{Secret} scopes=", "scopes")]
    [InlineData($"{Secret} name= expires=2020-01-01", "no value")]
    [InlineData($"{Secret} user=a user=b", "twice")]
    [InlineData($"{Secret} name=\"open", "not closed")]
    [InlineData($"{Secret} {Secret}", "key=value")]
    [InlineData($"{Secret} scopes={Secret}", "scopes")]
    [InlineData($"{Secret},bob", "must start with a token")]
    [InlineData("created=2026-12-21T12:00:00Z scopes=admin", "must start with a token")]
    [InlineData("------------------------------", "must start with a token")]
    [InlineData("sha256:abc", "64 hex digits")]
    [InlineData("short", "24 characters")]
    public void A_line_that_is_not_understood_grants_nothing_and_costs_no_other(string line, string cause)
    {
        AddToken(line);
        var (grants, problems) = new TokenFile(Tokens).Read();
        Assert.Equal(2, grants.Count);
        Assert.Contains("line 3: ", Assert.Single(problems));
        Assert.Contains(cause, problems[0]);
        Assert.DoesNotContain(Secret, problems[0]);
    }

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

        Assert.Equal(
            [2, 2, 1],
            [
                Run("token", "generate", "--user", "a\nb").Exit,
                Run("user", "remove", Name).Exit,
                Run("token", "revoke", "000000000000").Exit,
            ]
        );
        Assert.Equal(0, Run("user", "remove", Name, "--yes").Exit);
        Assert.Equal(before, File.ReadAllBytes(Tokens));
        Assert.Equal(0, Run("token", "revoke", TokenLine.HashOfClear(Secret).Id).Exit);
        Assert.Equal(before[..10], File.ReadAllBytes(Tokens));
    }

    [Fact]
    public void A_change_counts_within_two_seconds_of_settling_and_not_while_it_goes_on()
    {
        var clock = new FakeTimeProvider();
        var watch = new FileWatch(() => [Tokens], clock);
        for (var i = 0; i < 5; i++, clock.Advance(TimeSpan.FromSeconds(1)))
        {
            AddToken("# still writing");
            Assert.Empty(watch.Poll());
        }

        clock.Advance(TimeSpan.FromSeconds(1) - (2 * FileWatch.PollInterval));
        Assert.Equal([Tokens], watch.Poll());
        Assert.Empty(watch.Poll());
    }

    [Fact]
    public void Edits_reach_an_open_connection_and_only_a_file_that_stays_empty_revokes_all()
    {
        var server = Serve();
        using var wire = new Wire(server.Url.Port);
        Assert.Equal(401, Status(Secret));
        AddToken(Secret);
        Wait.Until(() => Status(Secret) == 200, "the added token works");
        File.WriteAllText(Tokens, $"typo\n{Reader}\n{Admin} scopes=admin\n");
        Wait.Until(() => Status(Secret) == 401, "the removed token fails");

        File.Delete(Tokens);
        Wait.Until(() => server.Log.Contains("token_file_fault"), "the missing file is reported");
        Assert.Equal("503 unavailable", server.Post("/v1/tokens", """{"user":"a"}""", Admin).Verdict);
        Assert.Equal(200, Status(Reader));
        File.WriteAllText(Tokens, "");
        Wait.Until(() => Status(Reader) == 401, "the empty file applies");

        int Status(string token) => wire.Ask($"GET {Fixtures.Lookup}", token).Status;
    }

    [Fact]
    public void A_revocation_that_could_not_be_read_at_first_applies_once_it_can()
    {
        var server = Serve();
        var draft = Folder.Write("draft", $"{Admin}\n");
        Needs.Unix();

        // An exclusive handle keeps the server from opening the file, and closing it changes nothing that a poll could see.
        using (File.Open(draft, FileMode.Open, FileAccess.ReadWrite, FileShare.None))
        {
            File.Move(draft, Tokens, overwrite: true);
            Wait.Until(() => server.Log.Contains("token_file_fault"), "the read has failed");
            Assert.Equal(200, server.Get(Fixtures.Lookup).Status);
        }

        Wait.Until(() => server.Get(Fixtures.Lookup).Status == 401, "the revocation applies");
    }

    [Fact]
    public async Task An_edit_waits_for_a_program_that_is_still_writing_the_file()
    {
        var file = new TokenFile(Tokens);
        Task adding;
        using (
            var writer = new StreamWriter(
                new FileStream(Tokens, FileMode.Truncate, FileAccess.Write, FileShare.ReadWrite)
            )
            {
                AutoFlush = true,
            }
        )
        {
            writer.WriteLine(Admin);
            adding = Task.Factory.StartNew(
                () => file.Add(new(TokenLine.HashOfClear(Secret), new())),
                TaskCreationOptions.LongRunning
            );
            Wait.Until(() => File.Exists(Folder["data/.tokens.txt.lock"]), "the edit has begun");
            writer.WriteLine(Reader);
        }

        await adding;
        Assert.Equal(3, file.Read().Grants.Count);
    }

    [Fact]
    public void Swapping_a_file_of_100_000_tokens_under_load_gives_no_false_401()
    {
        var others =
            File.ReadAllText(Tokens)
            + string.Concat(Enumerable.Range(0, 100_000).Select(i => $"{Secret}-{i} user=u{i}\n"));
        File.WriteAllText(Tokens, others);
        var server = Serve();
        using var load = Load.Lookups(server, $"{Secret}-99999");
        for (var round = 0; round < 4; round++)
        {
            var content = Encoding.ASCII.GetBytes($"{Secret}-round{round}\n{others}");
            if (round % 2 == 0)
                Swap(Tokens, content);
            else
                File.WriteAllBytes(Tokens, content);
            Wait.Until(
                () => server.Get(Fixtures.Lookup, $"{Secret}-round{round}").Status == 200,
                "the new set is in force"
            );
        }

        Assert.True(load.Finish() > 100);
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
