using System.Collections.Concurrent;
using System.Text;

namespace FastGeo.Http.Routes;

/// <summary>The pages, their assets and the API's description. They hold no data, so they are open.</summary>
internal static class PageRoutes
{
    private const string Policy =
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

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
        .. Embedded.Names.Where(name => Path.GetExtension(name) is ".css" or ".js" or ".svg"),
    ];
    private static readonly ConcurrentDictionary<string, (byte[] Headers, byte[] Body)> Loaded = new();

    public static IEnumerable<Route> All =>
        [
            new(Verb.Get, "/", Audience.Everyone) { Quick = (in _, reply) => Send("index.html", reply) },
            new(Verb.Get, "/admin", Audience.Everyone) { Quick = (in _, reply) => Send("admin.html", reply) },
            new(Verb.Get, "/openapi.json", Audience.Everyone) { Quick = (in _, reply) => Send("openapi.json", reply) },
            new(Verb.Get, "/assets/{file}", Audience.Everyone) { Quick = Asset },
        ];

    private static void Asset(in Request request, Reply reply)
    {
        foreach (var name in Assets)
        {
            if (!Ascii.Equals(request.First, name))
                continue;
            Send(name, reply);
            return;
        }

        reply.Fail(Errors.NoRoute);
    }

    private static void Send(string name, Reply reply)
    {
        var (headers, body) = Loaded.GetOrAdd(name, static name =>
            (
                Encoding.ASCII.GetBytes(
                    $"Content-Type: {Types[Path.GetExtension(name)]}; charset=utf-8\r\nContent-Security-Policy: {Policy}\r\n"
                        + "X-Content-Type-Options: nosniff\r\nReferrer-Policy: no-referrer\r\nCache-Control: no-cache\r\n"
                ),
                Embedded.Read(name)
            )
        );
        reply.Body.Append(body);
        reply.Answer(200, headers);
    }
}
