using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace FastGeo.Tests;

/// <summary>Runs the configurations in docs/proxies.md, with only their ports and token changed.</summary>
public sealed class ProxyTests : Site
{
    [Theory]
    [InlineData("nginx")]
    [InlineData("caddy")]
    public async Task A_real_proxy_passes_the_clients_address_and_gets_its_country(string name)
    {
        var (program, port) = (Needs.Program(name), Load.FreePort());
        var database = Fixtures
            .City()
            .Add("127.0.0.2/32", new Map { ["country_code"] = "NZ" })
            .Add("127.0.0.3/32", new Map { ["other"] = true })
            .Save(Folder["local.mmdb"]);
        var server = ServeWith("--db", database, "--trusted-proxy", "127.0.0.1");

        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        await using var app = builder.Build();
        app.Run(context => context.Response.WriteAsync($"country={context.Request.Headers["X-Geo-Country-Code"]}"));
        await app.StartAsync();

        var config = Regex
            .Match(File.ReadAllText(Repository.PathOf("docs/proxies.md")), $"(?s)```{name}\n(.*?)```")
            .Groups[1]
            .Value.Replace("127.0.0.1:8080", server.Url.Authority)
            .Replace("127.0.0.1:3000", new Uri(app.Urls.Single()).Authority)
            .Replace("fg_YOUR_TOKEN", Reader)
            .Replace("listen 80;", $"listen 127.0.0.1:{port};")
            .Replace(":80 {", $":{port} {{\nbind 127.0.0.1");
        var temp = string.Concat(
            ((string[])["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]).Select(kind =>
                $"{kind}_temp_path {Folder[kind]};"
            )
        );
        Own(
            name == "nginx"
                ? new Child([
                    program,
                    "-e",
                    "stderr",
                    "-c",
                    Folder.Write(
                        "nginx.conf",
                        $"daemon off; master_process off; pid {Folder["pid"]}; events {{}} http {{ access_log off; {temp} {config} }}"
                    ),
                ])
                : new Child(
                    [
                        program,
                        "run",
                        "--adapter",
                        "caddyfile",
                        "--config",
                        Folder.Write("Caddyfile", "{\nadmin off\nauto_https off\n}\n" + config),
                    ],
                    [("HOME", Folder.Path)]
                )
        );
        Load.WaitForPort(port);

        Assert.Equal("country=NZ", await AskFrom("127.0.0.2", "/page?ip=6.6.6.6&token=x"));
        Assert.DoesNotContain("XX", await AskFrom("127.0.0.3", "/page"));
        Assert.Equal("127.0.0.2\n", await AskFrom("127.0.0.2", $"/geo/v1/lookup/me/ip?token={Reader}"));

        async Task<string> AskFrom(string source, string target)
        {
            using var client = new HttpClient(
                new SocketsHttpHandler
                {
                    UseProxy = false,
                    ConnectCallback = async (_, cancellation) =>
                    {
                        var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
                        socket.Bind(new IPEndPoint(IPAddress.Parse(source), 0));
                        await socket.ConnectAsync(IPAddress.Loopback, port, cancellation);
                        return new NetworkStream(socket, ownsSocket: true);
                    },
                }
            )
            {
                DefaultRequestHeaders = { { "X-Forwarded-For", "6.6.6.6" }, { "X-Geo-Country-Code", "XX" } },
            };
            return await client.GetStringAsync($"http://127.0.0.1:{port}{target}");
        }
    }
}
