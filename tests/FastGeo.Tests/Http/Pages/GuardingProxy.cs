namespace FastGeo.Tests.Http.Pages;

/// <summary>An nginx that serves FastGeo under a prefix, guards it with a sign-in of its own, and refuses /metrics.</summary>
internal static class GuardingProxy
{
    public const string User = "staff";
    public const string Password = "secret";

    /// <summary>Starts one that asks for Basic authentication, and returns the address of the lookup page.</summary>
    public static Uri WithBasicLogin(Site site, Server server)
    {
        var users = site.Folder.Write("users", $"{User}:{{PLAIN}}{Password}\n");
        return Start(site, server, $"auth_basic staff; auth_basic_user_file {users};");
    }

    /// <summary>Starts one that redirects a browser without the cookie <c>session=yes</c>.</summary>
    public static Uri WithCookie(Site site, Server server) =>
        Start(site, server, "if ($cookie_session != yes) { return 302 /sign-in; }");

    private static Uri Start(Site site, Server server, string guard)
    {
        var port = Load.FreePort();
        var settings = $$"""
            server {
                listen 127.0.0.1:{{port}};
                location = /sign-in { add_header Set-Cookie session=yes; default_type text/html; return 200 "Welcome"; }
                location = /geo/metrics { return 403; }
                location /geo/ { {{guard}} proxy_pass {{server.Url}}; }
            }
            """;
        site.StartOther(Nginx.CommandFor(site.Folder, settings));
        Load.WaitForPort(port);
        return new($"http://127.0.0.1:{port}/geo/");
    }
}
