using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;

namespace FastGeo.Tests;

public sealed class StartTests : Site
{
    [Fact]
    public void A_first_start_prints_a_curl_line_that_returns_a_country_and_only_once()
    {
        Directory.Delete(Folder["data"], recursive: true);
        var server = ServeWith();
        var (token, target) = CurlLineOf(server);
        Assert.Equal("United States", server.Get(target, token)["country"]);
        Assert.Equal(200, server.Get("/v1/tokens", token).Status);
        Assert.Matches(@"built-in country database.* \d+ days old.*NRO.*--db", server.Log);
        Assert.DoesNotContain(token, server.Log + File.ReadAllText(Tokens));
        if (!OperatingSystem.IsWindows())
            Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(Tokens));
        server.Stop();

        var again = ServeWith();
        Assert.Equal(200, again.Get(target, token).Status);
        again.Stop();
        Assert.Empty(again.Process.Out);
    }

    [Fact]
    public void Variables_set_options_and_a_flag_wins()
    {
        File.Delete(Tokens);
        (Variables["FASTGEO_TOKEN"], Variables["FASTGEO_DB"], Variables["FASTGEO_LISTEN"]) = (
            Reader,
            $"{City}, {Asn}",
            "nonsense"
        );
        Assert.Equal(Fixtures.Summary, ServeWith().Get(Fixtures.Lookup).Text);
        Assert.False(File.Exists(Tokens));
    }

    [Fact]
    public void A_mistake_gets_one_line_and_its_exit_status()
    {
        var damaged = new DatabaseWriter().Add("1.0.0.0/8", new Raw(0, 200));
        var large = new DatabaseWriter()
            .Add("2.0.0.0/8", new byte[5 << 20])
            .Add("1.0.0.0/8", new Raw(0, 200))
            .Save(Folder["large.mmdb"]);
        string[] serve = ["serve", "--listen", "http://127.0.0.1:0"];
        (string[] Arguments, int Exit, string Cause)[] cases =
        [
            ([.. serve, "--db", Folder.Write("page.mmdb", "<html>")], 1, "HTML"),
            ([.. serve, "--db", damaged.Save(Folder["bad.mmdb"])], 1, "damaged at byte"),
            ([.. serve, "--db", large], 1, "damaged at byte"),
            ([.. serve, "--db", Folder["none"]], 1, "no such file"),
            ([.. serve, "--tokens", Folder["none"]], 1, "no such token file"),
            (["serve", "--listen", Serve().Url.ToString()], 1, "Cannot listen"),
            (["serve", "--listen", "8080"], 2, "not a place to listen"),
            (["serve", "--cache-mb", "-1"], 2, "--cache-mb"),
            (["serve", "--listen", "https://127.0.0.1:0"], 2, "--tls-cert"),
            (["serve", "--trusted-proxy", "10.1/8"], 2, "--trusted-proxy"),
            (["nonsense"], 2, "--help"),
            (["lookup", "--format", "xml"], 2, "xml"),
            (["lookup", "1.1.1.1", "--fields", "town"], 2, "country_code"),
            (["db", "info", Folder.Write("empty.mmdb", "")], 1, "empty"),
            (["db", "verify", Folder["bad.mmdb"]], 1, "damaged at byte"),
            (["db", "get", City, "8.8.8.8"], 1, "No database has"),
            (["db", "info", ""], 2, "FILE is empty"),
            (["lookup", "--input", ""], 2, "--input is empty"),
            (["lookup", "--input", Folder.Path], 1, "a folder"),
            (["token", "list", "--tokens", ""], 2, "is empty"),
            (["db", "get", City, "1.2"], 1, "four parts"),
            (["db", "networks", Asn, "--within", "::/0"], 1, "only IPv4"),
            (["db", "update"], 2, "nothing to download"),
            (["token", "generate"], 2, "--user"),
        ];
        Assert.All(cases, each =>
        {
            var outcome = Run(each.Arguments);
            Assert.Equal(each.Exit, outcome.Exit);
            Assert.Contains(
                each.Cause,
                Assert.Single(outcome.Error.TrimEnd().Split('\n'), line => !line.StartsWith('{'))
            );
        });
    }

    [Fact]
    public void A_listing_ends_quietly_when_its_reader_has_had_enough()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "It needs a Linux pipe.");
        var outcome = Child.Run([
            "bash",
            "-o",
            "pipefail",
            "-c",
            "\"$@\" | head -1",
            "-",
            .. Child.FastGeo,
            "db",
            "networks",
            Repository.PathOf("src/FastGeo/Lookup/BuiltIn/geo-whois-asn-country.mmdb.gz"),
        ]);
        Assert.Equal((0, 1, ""), (outcome.Exit, outcome.Lines.Length, outcome.Error));
    }

    [Fact]
    public async Task HTTPS_speaks_both_HTTP_versions_and_takes_up_a_renewed_certificate()
    {
        var port = Load.FreePort();
        var server = Serve(Fixtures.Tls(Folder, port));
        Assert.Equal((HttpVersion.Version20, "CN=localhost"), await AskAsync(HttpVersion.Version20));
        Assert.Equal((HttpVersion.Version11, "CN=localhost"), await AskAsync(HttpVersion.Version11));
        Assert.Equal(1, server.Metric("requests_total", "lane=\"fast\""));

        Fixtures.Tls(Folder, port, "renewed");
        Wait.Until(() => server.Log.Contains("certificate_loaded"), "the certificate is renewed");
        Assert.Equal((HttpVersion.Version20, "CN=renewed"), await AskAsync(HttpVersion.Version20));

        async Task<(Version, string?)> AskAsync(Version version)
        {
            string? subject = null;
            using var client = new HttpClient(
                new SocketsHttpHandler
                {
                    UseProxy = false,
                    SslOptions =
                    {
                        RemoteCertificateValidationCallback = (_, certificate, _, _) =>
                            (subject = certificate?.Subject) is not null,
                    },
                }
            )
            {
                DefaultRequestVersion = version,
            };
            using var response = await client.GetAsync($"https://127.0.0.1:{port}{Fixtures.Lookup}?token={Reader}");
            Assert.Equal(Fixtures.Summary, await response.Content.ReadAsStringAsync());
            return (response.Version, subject);
        }
    }

    [Fact]
    public void A_Unix_socket_serves_even_where_a_killed_server_left_its_file()
    {
        Needs.Unix();
        var url = $"unix:{Folder["s.sock"]}";
        var killed = Serve("--listen", url).Process;
        killed.Signal("KILL");
        killed.Finish();
        Assert.Equal(1, Run("health", "--url", url).Exit);

        var server = Serve("--listen", url);
        Assert.Equal(("ok", "ok"), (Run("health", "--url", url).Ok, Run("health", "--url", server.Url.ToString()).Ok));
        using var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        socket.Connect(new UnixDomainSocketEndPoint(Folder["s.sock"]));
        socket.Send(
            System.Text.Encoding.ASCII.GetBytes(Wire.Head("GET /v1/lookup/me/country", headers: "Connection: close"))
        );
        Assert.EndsWith("Iceland\n", new StreamReader(new NetworkStream(socket)).ReadToEnd());
    }

    [Fact]
    public void The_static_binary_answers_as_another_user_from_a_root_that_holds_nothing_else()
    {
        var server = ServeInRoot(Needs.NativeBinary());
        var (token, target) = CurlLineOf(server);
        Assert.Equal("US", server.Get(target, token)["country_code"]);
        Assert.Equal("409 read_only", server.Post("/v1/tokens", """{"user":"a"}""", token).Verdict);
        server.Stop();
        Assert.Single(server.Log.Split('\n'), line => line.Contains("data_folder_read_only"));
        Assert.Equal([Folder["root/fastgeo"]], Directory.GetFileSystemEntries(Folder["root"]));
    }

    [Fact]
    public void The_images_file_tree_serves_saves_to_its_volume_and_passes_its_health_check()
    {
        var binary = Needs.NativeBinary();
        Assert.SkipUnless(Environment.IsPrivilegedProcess, "chroot needs root.");
        _ = Child.Run(Repository.PathOf("scripts/image-root"), binary, Folder["root"]).Ok;
        var port = Load.FreePort();
        (string, string)[] environment =
        [
            ("FASTGEO_DATA_DIR", "/data"),
            ("FASTGEO_LISTEN", $"http://127.0.0.1:{port}"),
        ];
        var server = new Server(InRoot(environment, "serve"));
        Assert.Equal("ok", InRoot(environment, "health").Finish().Ok);
        var token = InRoot(environment, "token", "generate", "--user", "bob").Finish().Ok;
        Wait.Until(() => server.Get("/v1/lookup/8.8.8.8", token).Status == 200, "the token works");
        server.Stop();
        Assert.Contains("\"today\":1", InRoot(environment, "token", "list", "--user", "bob", "--json").Finish().Ok);
    }

    private static (string Token, string Target) CurlLineOf(Server server)
    {
        Wait.Until(() => server.Process.Out.EndsWith('\n'), "the curl line is printed");
        var line = Regex.Match(
            server.Process.Out,
            $@"\Acurl -H 'Authorization: Bearer (\S+)' http://127.0.0.1:{server.Url.Port}(\S+)\s+\z"
        );
        Assert.True(line.Success, server.Process.Out);
        return (line.Groups[1].Value, line.Groups[2].Value);
    }

    private Server ServeInRoot(string binary)
    {
        Assert.SkipUnless(Environment.IsPrivilegedProcess, "chroot needs root.");
        Directory.CreateDirectory(Folder["root"]);
        File.Copy(binary, Folder["root/fastgeo"]);
        return new(InRoot([], "serve", "--listen", "http://127.0.0.1:0"));
    }

    private Child InRoot((string, string)[] environment, params string[] arguments) =>
        Own(
            new Child(
                [Needs.Program("chroot"), "--userspec=65532:65532", Folder["root"], "/fastgeo", .. arguments],
                environment
            )
        );
}
