using System.Collections.Concurrent;
using FastGeo.Downloads;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace FastGeo.Tests.Support;

/// <summary>MaxMind's update service and a vendor's file server, on two loopback ports.</summary>
internal sealed class UpdateHost : IDisposable
{
    public const string Key = "licence-key-secret";

    private readonly WebApplication _app;

    public UpdateHost()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(kestrel =>
            {
                kestrel.Listen(System.Net.IPAddress.Loopback, 0);
                kestrel.Listen(System.Net.IPAddress.Loopback, 0);
            });
        _app = builder.Build();
        _app.Run(AnswerAsync);
        _app.StartAsync().GetAwaiter().GetResult();
    }

    public string Url => _app.Urls.First();

    public byte[] Database { get; set; } = Fixtures.City().ToBytes();

    /// <summary>What is sent in place of the database's archive.</summary>
    public byte[]? Archive { get; set; }

    public int? Status { get; set; }

    public ConcurrentQueue<string> Requests { get; } = new();

    public void Dispose() => ((IDisposable)_app).Dispose();

    private async Task AnswerAsync(HttpContext context)
    {
        var request = context.Request;
        var response = context.Response;
        var database = Database;
        var login = request.Headers.Authorization is [{ } basic]
            ? System.Text.Encoding.UTF8.GetString(Convert.FromBase64String(basic[6..]))
            : "-";
        var md5 = Installer.Md5Of(new MemoryStream(database));
        Requests.Enqueue($"{request.Path}{request.QueryString} {login}");
        response.Headers.ETag = $"\"{md5}\"";
        if (Status is { } status)
        {
            response.StatusCode = status;
        }
        else if (request.Path.StartsWithSegments("/geoip") && login != $"42:{Key}")
        {
            response.StatusCode = 401;
        }
        else if (request.Path == "/geoip/updates/metadata")
        {
            var edition = request.Query["edition_id"];
            await response.WriteAsync(
                $$"""{"databases":[{"date":"2026-01-02","edition_id":"{{edition}}","md5":"{{md5}}"}]}"""
            );
        }
        else if (request.Path.StartsWithSegments("/geoip"))
        {
            response.Redirect($"{_app.Urls.Last()}/bucket?signature=url-secret");
        }
        else if (request.Headers.IfNoneMatch == response.Headers.ETag)
        {
            response.StatusCode = 304;
        }
        else
        {
            await response.Body.WriteAsync(Archive ?? Packing.Gzip(Packing.Tar(database)));
        }
    }
}
