using System.Net;
using System.Net.Sockets;

namespace FastGeo.Tests.Http.Hosting;

public sealed class ListenerTests : Site
{
    [Fact]
    public async Task HTTPS_speaks_both_HTTP_versions_and_takes_up_a_renewed_certificate()
    {
        var server = ServeWithTls();
        Assert.Equal((HttpVersion.Version20, "CN=localhost"), await AskAsync(server, HttpVersion.Version20));
        Assert.Equal((HttpVersion.Version11, "CN=localhost"), await AskAsync(server, HttpVersion.Version11));
        Assert.Equal(1, server.Metric("requests_total", "lane=\"fast\""));

        Fixtures.Tls(Folder, port: 0, "renewed");
        Wait.Until(() => server.Log.Contains("certificate_loaded"), "the certificate is renewed");
        Assert.Equal((HttpVersion.Version20, "CN=renewed"), await AskAsync(server, HttpVersion.Version20));
    }

    [Fact]
    public void A_Unix_socket_serves_even_where_a_killed_server_left_its_file()
    {
        Needs.Unix();
        var url = $"unix:{Folder["s.sock"]}";
        Needs.NativeBinary();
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

    [Theory]
    [InlineData("on", "666")]
    [InlineData("off", "0660")]
    public void A_Unix_socket_has_the_mode_that_is_asked_for(string lane, string mode)
    {
        Needs.Linux();
        var path = Folder["s.sock"];
        Serve("--listen", $"unix:{path}", "--socket-mode", mode, "--fast-lane", lane);
        Assert.Equal(mode.TrimStart('0'), Child.Run("stat", "-c", "%a", path).Ok);
        Assert.Equal("ok", Run("health", "--url", $"unix:{path}").Ok);
    }

    private static async Task<(Version Version, string? Subject)> AskAsync(Server server, Version version)
    {
        string? subject = null;
        var handler = new SocketsHttpHandler { UseProxy = false };
        handler.SslOptions.RemoteCertificateValidationCallback = (_, certificate, _, _) =>
        {
            subject = certificate?.Subject;
            return subject is not null;
        };

        using var client = new HttpClient(handler) { DefaultRequestVersion = version };
        using var response = await client.GetAsync(
            $"https://127.0.0.1:{server.TlsPort}{Fixtures.Lookup}?token={Reader}"
        );
        Assert.Equal(Fixtures.Summary, await response.Content.ReadAsStringAsync());
        return (response.Version, subject);
    }
}
