namespace FastGeo.Tests.Cli;

public sealed class InterruptionTests : Site
{
    public InterruptionTests() => Folder.Write("out/result", "old");

    private string Result => Folder["out/result"];

    private string[] Drafts => Directory.GetFiles(Folder["out"], ".*");

    [Theory]
    [InlineData("INT")]
    [InlineData("TERM")]
    [InlineData("HUP")]
    public void A_signal_leaves_the_old_output_and_no_draft(string signal)
    {
        Needs.Linux();

        // A shell's background job ignores SIGINT, and its children inherit that.
        Launcher = ["env", "--default-signal"];
        var writer = StartWriting();
        writer.Signal(signal);
        Assert.True(writer.Process.WaitForExit(TimeSpan.FromMinutes(1)));
        Assert.NotEqual(0, writer.Process.ExitCode);
        Assert.Empty(Drafts);
        Assert.Equal("old", File.ReadAllText(Result));
    }

    [Fact]
    public void The_next_run_deletes_the_draft_of_a_killed_one_and_no_other_file()
    {
        Needs.NativeBinary();
        var killed = StartWriting();
        killed.Signal("KILL");
        killed.Finish();
        var abandoned = Assert.Single(Drafts);
        var users = Folder.Write("out/.result.notes.tmp", "mine");

        var running = Start("enrich", "--db", City, "--output", Result);
        Wait.Until(() => Drafts.Except([abandoned, users]).Any(), "the second draft is begun");
        _ = Run("enrich", Folder.Write("in.log", "5.5.5.5\n"), "--db", City, "--output", Result).Ok;
        running.Type("6.6.6.6\n"u8);
        _ = running.Finish().Ok;

        Assert.Equal([users], Drafts);
        Assert.StartsWith("6.6.6.6", File.ReadAllText(Result));
    }

    [Fact]
    public void A_build_deletes_an_abandoned_draft_too()
    {
        Folder.Write("out/.own.mmdb.0123456789ABCDEF.tmp", "half");
        _ = Run("db", "build", Folder["out/own.mmdb"], City).Ok;
        Assert.Empty(Drafts);
    }

    // It waits for more of its standard input.
    private Running StartWriting()
    {
        var writer = Start("enrich", "--db", City, "--output", Result);
        Wait.Until(() => Drafts.Length > 0, "the draft is begun");
        return writer;
    }
}
