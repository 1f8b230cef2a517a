using FastGeo.Access.Tokens;
using FastGeo.Files;

namespace FastGeo.Tests.Access;

/// <summary>A revocation works while the things around it hang or fail.</summary>
public sealed class RevocationTests : Site
{
    private static readonly string ReaderId = TokenLine.HashOfSecret(Reader).Id;

    [Theory]
    [InlineData("2>")]
    [InlineData(">")]
    public void A_pipe_that_nobody_reads_holds_up_neither_a_revocation_nor_the_exit(string redirection)
    {
        Needs.NativeBinary();
        var port = Load.FreePort();
        _ = Child.Run("mkfifo", Folder["pipe"]).Ok;

        // The shell opens the pipe for reading too, and fills it, so that every write to it blocks.
        var fill = "dd if=/dev/zero of=\"$0\" bs=1 oflag=nonblock 2>/dev/null";
        Launcher = ["sh", "-c", $"exec 3<>\"$0\"; {fill}; exec \"$@\" {redirection}&3", Folder["pipe"]];
        var server = Start("serve", "--listen", $"http://127.0.0.1:{port}", "--db", City, "--access-log", "-");
        Load.WaitForPort(port);
        using var wire = new Wire(port);

        AddToken($"typo\n{Reader}2");
        Wait.Until(() => wire.Ask("GET /user/me", Reader + 2).Status == 200, "the first edit applies", seconds: 20);
        File.WriteAllText(Tokens, $"typo\n{Admin}\n");
        Wait.Until(() => wire.Ask("GET /user/me").Status == 401, "the revocation applies", seconds: 20);

        server.Signal("TERM");
        Assert.True(server.Process.WaitForExit(TimeSpan.FromSeconds(40)));
        Assert.Equal(0, server.Process.ExitCode);
    }

    [Fact]
    public void A_locked_audit_log_delays_its_line_and_not_the_revocation()
    {
        var server = Serve();
        var log = Folder["data/audit.jsonl"];
        using (DurableFile.Lock(log))
        {
            Assert.Equal(204, server.Send($"DELETE /v1/tokens/{ReaderId}", Admin).Status);
            Assert.Equal(401, server.Get("/user/me").Status);
        }

        Wait.Until(
            () => File.Exists(log) && File.ReadAllText(log).Contains("\"via\":\"route\""),
            "the line is written",
            seconds: 20
        );
    }

    [Fact]
    public void The_route_stops_a_token_while_another_program_holds_the_files_lock()
    {
        var server = Serve();
        using var wire = server.Connect();
        using (DurableFile.Lock(Tokens))
        {
            wire.Send(Wire.Head($"DELETE /v1/tokens/{ReaderId}", Admin));
            Wait.Until(() => server.Get("/user/me").Status == 401, "the token stops", seconds: 20);
        }

        Assert.Equal(204, wire.Read()!.Status);
        Assert.DoesNotContain(Reader, File.ReadAllText(Tokens));
    }

    [Fact]
    public void A_disk_with_no_room_for_a_new_file_still_takes_a_revocation()
    {
        Needs.NativeBinary();
        AddToken("#" + new string('x', 8000));
        Launcher = ["sh", "-c", "trap '' XFSZ; ulimit -f 4; exec \"$@\"", "-"];
        _ = Run("token", "revoke", ReaderId).Ok;
        Assert.Equal("root", Assert.Single(new TokenFile(Tokens).Read().Grants).Terms.User);
    }

    [Fact]
    public void A_read_only_file_refuses_the_route_and_keeps_its_token()
    {
        var server = Serve();
        File.SetAttributes(Tokens, FileAttributes.ReadOnly);
        Assert.Equal("409 read_only", server.Send($"DELETE /v1/tokens/{ReaderId}", Admin).Verdict);
        Assert.Equal(200, server.Get("/user/me").Status);
        File.SetAttributes(Tokens, FileAttributes.Normal);
    }
}
