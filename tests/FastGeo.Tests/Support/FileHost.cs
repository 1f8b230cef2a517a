using System.Collections.Concurrent;
using System.Net;
using System.Security.Cryptography.X509Certificates;
using FastGeo.Downloads;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace FastGeo.Tests.Support;

/// <summary>
/// A vendor's file server on loopback. With a certificate it plays an HTTPS proxy, and every host behind it.
/// </summary>
internal sealed class FileHost : IDisposable
{
    private readonly WebApplication _app;

    public FileHost(X509Certificate2? certificate = null)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0, listener =>
                {
                    if (certificate is null)
                        return;

                    listener.Use(AcceptTunnelAsync);
                    listener.UseHttps(
                        new Microsoft.AspNetCore.Server.Kestrel.Https.TlsHandshakeCallbackOptions
                        {
                            OnConnection = _ =>
                                new(
                                    new System.Net.Security.SslServerAuthenticationOptions
                                    {
                                        ServerCertificate = certificate,
                                    }
                                ),
                        }
                    );
                }));
        _app = builder.Build();
        _app.Run(AnswerAsync);
        _app.StartAsync().GetAwaiter().GetResult();
    }

    public string Authority => new Uri(_app.Urls.First()).Authority;

    public string Url => $"http://{Authority}";

    /// <summary>The files by their paths. Any other path is a 404.</summary>
    public ConcurrentDictionary<string, byte[]> Files { get; } = [];

    /// <summary>Answers for the next requests, in place of the files.</summary>
    public ConcurrentQueue<RequestDelegate> Mishaps { get; } = new();

    /// <summary>The method and path of each request.</summary>
    public ConcurrentQueue<string> Requests { get; } = new();

    public void Put(string path, string text) => Files[path] = System.Text.Encoding.UTF8.GetBytes(text);

    public void AnswerNextWith(int status, string body = "") =>
        Mishaps.Enqueue(context =>
        {
            context.Response.StatusCode = status;
            return context.Response.WriteAsync(body);
        });

    public void Dispose() => ((IDisposable)_app).Dispose();

    private static async Task AcceptTunnelAsync(ConnectionContext connection, Func<Task> next)
    {
        var request = await connection.Transport.Input.ReadAsync();
        connection.Transport.Input.AdvanceTo(request.Buffer.End);
        await connection.Transport.Output.WriteAsync("HTTP/1.1 200 OK\r\n\r\n"u8.ToArray());
        await next();
    }

    // It ignores conditions, as some servers do.
    private async Task AnswerAsync(HttpContext context)
    {
        Requests.Enqueue($"{context.Request.Method} {context.Request.Path}");
        if (Mishaps.TryDequeue(out var mishap))
        {
            await mishap(context);
        }
        else if (Files.TryGetValue(context.Request.Path, out var file))
        {
            context.Response.Headers.ETag = $"\"{Installer.Md5Of(new MemoryStream(file))}\"";
            context.Response.ContentLength = file.Length;
            await context.Response.Body.WriteAsync(file);
        }
        else
        {
            context.Response.StatusCode = 404;
        }
    }
}
