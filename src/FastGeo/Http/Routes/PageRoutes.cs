using System.Collections.Concurrent;
using System.Text;
using FastGeo.Access;
using FastGeo.Files;
using FastGeo.Http.Dispatch;
using FastGeo.Http.Messages;

namespace FastGeo.Http.Routes;

/// <summary>
/// Serves the web pages, their assets and the OpenAPI document. They hold no data, so they need no token.
/// </summary>
internal static class PageRoutes
{
    private const string Policy =
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

    private static readonly Dictionary<string, string> Types = new()
    {
        [".html"] = "text/html",
        [".css"] = "text/css",
        [".js"] = "text/javascript",
        [".svg"] = "image/svg+xml",
        [".json"] = "application/json",
    };

    private static readonly string[] Assets =
    [
        .. typeof(PageRoutes)
            .Assembly.GetManifestResourceNames()
            .Where(name => Path.GetExtension(name) is ".css" or ".js" or ".svg"),
    ];
    private static readonly ConcurrentDictionary<string, Page> Loaded = new();

    public static IEnumerable<Route> All =>
        [
            RouteTo("index.html", "/"),
            RouteTo("admin.html", "/admin"),
            new(Verb.Get, "/admin/", Audience.Everyone) { Quick = RedirectToAdmin },
            RouteTo("openapi.json", "/openapi.json"),
            new(Verb.Get, "/assets/{file}", Audience.Everyone) { Quick = Asset },
        ];

    private static Route RouteTo(string file, string path) =>
        new(Verb.Get, path, Audience.Everyone) { Quick = (in _, exchange) => Send(file, exchange.Reply) };

    // The page's links are relative, so it works only at /admin. This link is relative too, to keep a proxy's prefix.
    private static void RedirectToAdmin(in Request request, Exchange exchange) =>
        exchange.Reply.Answer(302, "Location: ../admin\r\n"u8);

    private static void Asset(in Request request, Exchange exchange)
    {
        foreach (var file in Assets)
        {
            if (Ascii.Equals(request.Path.Name, file))
            {
                Send(file, exchange.Reply);
                return;
            }
        }

        exchange.Fail(Errors.NoRoute);
    }

    private static void Send(string file, Reply reply)
    {
        var page = Loaded.GetOrAdd(file, Load);
        reply.Body.Append(page.Body);
        reply.Answer(200, page.Headers);
    }

    private static Page Load(string file)
    {
        var headers =
            $"Content-Type: {Types[Path.GetExtension(file)]}; charset=utf-8\r\n"
            + $"Content-Security-Policy: {Policy}\r\n"
            + "X-Content-Type-Options: nosniff\r\n"
            + "Referrer-Policy: no-referrer\r\n"
            + "Cache-Control: no-cache\r\n";
        return new(Encoding.ASCII.GetBytes(headers), EmbeddedFiles.Read(typeof(PageRoutes).Assembly, file));
    }

    private sealed record Page(byte[] Headers, byte[] Body);
}
