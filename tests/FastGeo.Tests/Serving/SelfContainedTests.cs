using System.Net;
using System.Net.Sockets;
using FastGeo.Background;

namespace FastGeo.Tests.Serving;

/// <summary>
/// The static binary loads none of the host's libraries. It runs here in a root where each that it might load is a
/// trap, as a user who has no name.
/// </summary>
public sealed class SelfContainedTests : Site
{
    private const string Trap = "__attribute__((constructor)) static void trap(void) { __builtin_trap(); }";

    private const string OpenSslSettings = """
        openssl_conf = init
        [init]
        providers = providers
        [providers]
        default = built_in
        trap = module
        [built_in]
        activate = 1
        [module]
        module = /lib/trap.so
        activate = 1
        """;

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_user_with_no_name_and_no_home_makes_a_token(bool hasPasswdFile)
    {
        if (hasPasswdFile)
            Folder.Write("root/etc/passwd", "root:x:0:0::/:/bin/sh\n");
        Assert.StartsWith("fg_", RunInRoot([], "token", "generate", "--user", "bob").Ok);
        Assert.Contains("\"by\":\"uid 54321\"", File.ReadAllText(Folder["root/data/audit.jsonl"]));
    }

    [Fact]
    public void A_host_is_found_in_the_hosts_file()
    {
        var port = Serve().Url.Port;
        Assert.Equal("ok", RunInRoot([], "health", "--url", $"http://geo.test:{port}").Ok);
    }

    [Fact]
    public void OpenSSL_does_without_a_provider_that_its_settings_name()
    {
        Folder.Write("root/openssl.cnf", OpenSslSettings);
        Assert.Equal(0, RunInRoot([("OPENSSL_CONF", "/openssl.cnf")], "token", "generate", "--user", "bob").Exit);
    }

    [Fact]
    public void A_proxy_that_offers_Kerberos_is_an_ordinary_failure()
    {
        using var proxy = new TcpListener(IPAddress.Loopback, 0);
        proxy.Start();
        _ = BackgroundJobs.RunOnNewThread(() => Record.Exception(DemandKerberos));

        (string, string)[] variables = [("HTTP_PROXY", $"http://user:secret@{proxy.LocalEndpoint}")];
        var outcome = RunInRoot(variables, "db", "update", "--db-url", $"http://geo.test:{Load.FreePort()}/a.mmdb");
        Assert.Equal(1, outcome.Exit);
        Assert.Contains("407", outcome.Error);

        void DemandKerberos()
        {
            while (true)
            {
                using var client = proxy.AcceptSocket();
                while (client.Receive(new byte[4096]) > 0)
                    client.Send("HTTP/1.1 407 No\r\nProxy-Authenticate: Negotiate\r\nContent-Length: 0\r\n\r\n"u8);
            }
        }
    }

    private Outcome RunInRoot((string, string)[] variables, params string[] arguments)
    {
        var binary = Needs.NativeBinary();
        Assert.SkipUnless(Environment.IsPrivilegedProcess, "chroot needs root.");
        Folder.Write("root/etc/nsswitch.conf", "passwd: files trap\ngroup: trap\nservices: trap\nhosts: trap files\n");
        Folder.Write("root/etc/hosts", "127.0.0.1 geo.test\n");
        File.Copy(binary, Folder["root/fastgeo"]);
        _ = Child.Run("install", "-d", "-o", "54321", Folder["root/data"], Folder["root/lib"]).Ok;

        var trap = Folder["root/lib/trap.so"];
        _ = Child.Run(Needs.Program("clang"), "-shared", "-nostdlib", "-o", trap, Folder.Write("trap.c", Trap)).Ok;
        File.Copy(trap, Folder["root/lib/libnss_trap.so.2"]);
        File.Copy(trap, Folder["root/lib/libgssapi_krb5.so.2"]);

        string[] command =
        [
            Needs.Program("chroot"),
            "--userspec=54321:54321",
            Folder["root"],
            "/fastgeo",
            .. arguments,
        ];
        return Own(new Child(command, [("FASTGEO_DATA_DIR", "/data"), ("HOME", ""), .. variables])).Finish();
    }
}
