using System.Text;

namespace FastGeo.Http.Routes;

/// <summary>The pages, their assets and the API's description. They hold no data, so they are open.</summary>
internal static class PageRoutes
{
    private const string Policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

    private static readonly Dictionary<string, string> Types = new()
    {
        [".html"] = "text/html",
        [".css"] = "text/css",
        [".js"] = "text/javascript",
        [".svg"] = "image/svg+xml",
        [".json"] = "application/json",
    };

    public static IEnumerable<Route> All =>
    [
        new(Verb.Get, "/", Audience.Everyone) { Quick = (in _, reply) => Send("index.html", reply) },
        new(Verb.Get, "/admin", Audience.Everyone) { Quick = (in _, reply) => Send("admin.html", reply) },
        new(Verb.Get, "/openapi.json", Audience.Everyone) { Quick = (in _, reply) => Send("openapi.json", reply) },
        new(Verb.Get, "/assets/{file}", Audience.Everyone) { Quick = Asset },
    ];

    private static void Asset(in Request request, Reply reply)
    {
        var name = Encoding.UTF8.GetString(request.First);
        if (Path.GetExtension(name) is ".css" or ".js" or ".svg" && Embedded.Has(name))
            Send(name, reply);
        else
            reply.Fail(Errors.NoRoute);
    }

    private static void Send(string name, Reply reply)
    {
        reply.Body.Append(Embedded.Read(name));
        reply.Headers.Append($"Content-Type: {Types[Path.GetExtension(name)]}; charset=utf-8\r\nContent-Security-Policy: {Policy}\r\n");
        reply.Answer(200, "X-Content-Type-Options: nosniff\r\nReferrer-Policy: no-referrer\r\nCache-Control: no-cache\r\n"u8);
    }
}
