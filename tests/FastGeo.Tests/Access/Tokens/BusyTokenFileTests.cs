using FastGeo.Access;
using FastGeo.Access.Tokens;
using FastGeo.Background;
using FastGeo.Reloading;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;

namespace FastGeo.Tests.Access.Tokens;

/// <summary>The token file while a script is writing it.</summary>
public sealed class BusyTokenFileTests : Site
{
    private const string Secret = "3fa85f64-5717-4562-b3fc-2c963f66afa6";

    [Theory]
    [InlineData("an edit")]
    [InlineData("the command")]
    [InlineData("the route")]
    public void A_token_stops_while_a_script_appends_without_pause_and_no_line_is_lost(string way)
    {
        Effort.RequireFull();
        var server = Serve();
        var id = TokenLine.HashOfSecret(Reader).Id;
        var appends =
            $"i=0; while [ ! -e \"$0.stop\" ]; do i=$((i+1)); echo {Secret}-$i; sleep 0.05; done >> \"$0\"; echo $i";
        if (way == "an edit")
            File.WriteAllText(Tokens, $"{Admin} scopes=admin\n");
        var script = Own(new Child(["sh", "-c", appends, Tokens]));

        if (way == "the command")
            _ = Run("token", "revoke", id).Ok;
        if (way == "the route")
            Assert.Equal("204", server.Send($"DELETE /v1/tokens/{id}", Admin).Verdict);
        Wait.Until(() => server.Get("/user/me").Status == 401, "the token stops", seconds: 30);
        Wait.Until(() => server.Get("/user/me", $"{Secret}-1").Status == 200, "an appended token works");

        Folder.Write("data/tokens.txt.stop", "");
        var appended = int.Parse(script.Finish().Ok, null);
        var (grants, problems) = new TokenFile(Tokens).Read();
        Assert.Equal((1 + appended, 0), (grants.Count, problems.Count));
    }

    [Fact]
    public async Task A_command_loses_no_line_that_a_script_writes_slowly_through_a_symlink()
    {
        Needs.Unix();
        var link = File.CreateSymbolicLink(Folder["link"], Tokens).FullName;
        _ = Child.Run("touch", "-h", "-t", "202001010000", link).Ok;
        var writing = BackgroundJobs.RunOnNewThread(WriteTenLines);
        Wait.Until(() => File.ReadAllText(Tokens).Contains(Secret), "the script has begun");

        _ = Run("token", "generate", "--user", "bob", "--tokens", link).Ok;
        await writing;
        Assert.Equal(11, new TokenFile(Tokens).Read().Grants.Count);
        Assert.NotNull(new FileInfo(link).LinkTarget);

        void WriteTenLines()
        {
            var stream = new FileStream(link, FileMode.Truncate, FileAccess.Write, FileShare.ReadWrite);
            using var writer = new StreamWriter(stream) { AutoFlush = true };
            for (var i = 0; i < 10; i++)
            {
                writer.WriteLine($"{Secret}-{i}");
                Thread.Sleep(200);
            }
        }
    }

    [Fact]
    public void A_link_that_climbs_out_of_a_linked_folder_leads_to_the_same_file_for_edits()
    {
        Needs.Linux();
        Directory.CreateDirectory(Folder["data/release"]);
        File.CreateSymbolicLink(Folder["data/release/tokens"], "../tokens.txt");
        Directory.CreateSymbolicLink(Folder["current"], Folder["data/release"]);

        _ = Run("token", "revoke", TokenLine.HashOfSecret(Reader).Id, "--tokens", Folder["current/tokens"]).Ok;
        Assert.DoesNotContain(Reader, File.ReadAllText(Tokens));
    }

    [Fact]
    public void A_token_that_two_reads_of_a_busy_file_lack_stops_within_twelve_seconds()
    {
        var clock = new FakeTimeProvider();
        var stores = new TokenStores(Folder["data"], new(Tokens), IsFileNamed: false, Redis: null);
        var access = new AccessControl(stores, Scopes.None, new(NullLogger.Instance, clock), clock);
        var start = clock.GetTimestamp();
        File.WriteAllText(Tokens, $"{Admin}\n");

        while (access.Tokens.Current.Find(TokenLine.HashOfSecret(Reader)) is not null)
        {
            Assert.InRange(clock.GetElapsedTime(start).TotalSeconds, 0, 12);
            AddToken("# still writing");
            access.FileLoader.Refresh(immediately: false);
            clock.Advance(FileWatch.PollInterval);
        }

        Assert.InRange(clock.GetElapsedTime(start).TotalSeconds, 10, 12);
        Assert.NotNull(access.Tokens.Current.Find(TokenLine.HashOfSecret(Admin)));
    }

    [Fact]
    public void A_line_that_is_half_written_grants_nothing()
    {
        File.AppendAllText(Tokens, $"{Secret} scopes=admin");
        Assert.Equal(2, new TokenFile(Tokens).Read(isBeingWritten: true).Grants.Count);
    }
}
