using System.Net.Sockets;
using System.Text;

namespace FastGeo.Tests.Serving;

/// <summary>What systemd and a container's runtime expect of a server.</summary>
public sealed class SupervisionTests : Site
{
    [Fact]
    public void SIGHUP_while_the_first_database_loads_does_not_end_the_server()
    {
        var (child, pipe) = StartLoadingFromPipe();
        using (pipe)
        {
            child.Signal("HUP");
            pipe.Write(File.ReadAllBytes(City));
        }

        Assert.Equal("Linköping", new Server(child).Get(Fixtures.Lookup)["city"]);
    }

    [Fact]
    public void SIGTERM_while_it_loads_ends_it_at_once_and_cleanly()
    {
        Needs.NativeBinary();
        var (child, pipe) = StartLoadingFromPipe();
        using (pipe)
        {
            child.Signal("TERM");
            Assert.Equal(0, child.Finish().Exit);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Systemd_is_told_when_the_server_is_ready_and_when_it_stops(bool isAbstract)
    {
        var systemd = ListenAsSystemd(isAbstract);
        var server = Serve();
        Assert.Equal("READY=1", NextMessage(systemd));
        Assert.Equal(200, server.Get("/readyz").Status);
        server.Stop();
        Assert.Equal("STOPPING=1", NextMessage(systemd));
    }

    [Fact]
    public void A_replica_that_has_never_reached_Redis_does_not_say_that_it_is_ready()
    {
        var systemd = ListenAsSystemd(isAbstract: false);
        var server = Serve("--redis", $"redis://127.0.0.1:{Load.FreePort()}");
        Assert.Equal(503, server.Get("/readyz").Status);
        server.Stop();
        Assert.Equal("STOPPING=1", NextMessage(systemd));
    }

    private static string NextMessage(Socket systemd)
    {
        var message = new byte[100];
        return Encoding.ASCII.GetString(message, 0, systemd.Receive(message));
    }

    private Socket ListenAsSystemd(bool isAbstract)
    {
        Needs.Linux();
        var path = Folder["notify"];
        var socket = Own(new Socket(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified));
        socket.ReceiveTimeout = 60_000;
        socket.Bind(new UnixDomainSocketEndPoint(isAbstract ? $"\0{path}" : path));
        Variables["NOTIFY_SOCKET"] = isAbstract ? $"@{path}" : path;
        return socket;
    }

    // Opening a pipe waits for its reader, so the server is loading when this returns.
    private (Running Server, FileStream Pipe) StartLoadingFromPipe()
    {
        Needs.Unix();
        var path = Folder["pipe.mmdb"];
        _ = Child.Run("mkfifo", path).Ok;
        var server = Start("serve", "--listen", "http://127.0.0.1:0", "--db", path);
        return (server, new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite));
    }
}
