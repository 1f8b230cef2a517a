namespace FastGeo.Tests.Serving;

/// <summary><c>serve --check</c>.</summary>
public sealed class CheckTests : Site
{
    [Fact]
    public void It_warns_as_a_server_would_and_downloads_writes_and_opens_nothing()
    {
        var taken = Own(new FileHost());
        var policies = Folder.Write("policies.txt", "[p]\ndeny is_vpn\ndefault allow");
        AddToken("a-long-enough-token-0123456789 expirse=2030-01-01");
        Variables["FASTGEO_DATA_DIR"] = Folder["new"];
        var before = Directory.GetFileSystemEntries(Folder.Path, "*", SearchOption.AllDirectories);

        var outcome = Run(
            "serve",
            "--check",
            "--listen",
            taken.Url,
            "--db-url",
            $"{taken.Url}/a.mmdb",
            "--list",
            $"tor={taken.Url}/tor",
            "--redis",
            $"redis://{taken.Authority}",
            "--policies",
            policies,
            "--tokens",
            Tokens,
            "--access-log",
            Folder["access.log"]
        );

        Assert.Equal((0, ""), (outcome.Exit, outcome.Out));
        Assert.Matches(
            "(?s)expirse.*tor has not been downloaded.*No loaded database has is_vpn.*can start",
            outcome.Error
        );
        Assert.Equal(before, Directory.GetFileSystemEntries(Folder.Path, "*", SearchOption.AllDirectories));
        Assert.Empty(taken.Requests);
    }

    [Fact]
    public void A_socket_needs_its_folder()
    {
        Needs.Unix();
        Assert.Equal(0, Run("serve", "--check", "--listen", $"unix:{Folder["geo.sock"]}").Exit);
        Assert.Equal(1, Run("serve", "--check", "--listen", $"unix:{Folder["absent/geo.sock"]}").Exit);
    }

    [Theory]
    [InlineData("--db", "large.mmdb", "large.mmdb")]
    [InlineData("--override", "absent", "no such file")]
    [InlineData("--policies", "bad.txt", "bad.txt line 1")]
    [InlineData("--tokens", "absent", "no such token file")]
    [InlineData("--access-log", "absent/access.log", "Cannot write the access log")]
    [InlineData("--cache-mb", "lots", "--cache-mb")]
    [InlineData("--tls-cert", "bad.txt", "Cannot use the certificate")]
    public void It_exits_1_for_what_would_stop_a_server(string option, string file, string expected)
    {
        // A file this large is verified only after a server has begun to answer.
        new DatabaseWriter()
            .Add("2.0.0.0/8", new byte[5 << 20])
            .Add("1.0.0.0/8", new Raw(0, 200))
            .Save(Folder["large.mmdb"]);
        Folder.Write("bad.txt", "nonsense");
        string[] tls =
            option == "--tls-cert" ? ["--tls-key", Folder["bad.txt"], "--listen", "https://127.0.0.1:0"] : [];

        var outcome = Run(["serve", "--check", option, Folder[file], .. tls]);
        Assert.Equal(1, outcome.Exit);
        Assert.Contains(expected, outcome.Error);
    }
}
