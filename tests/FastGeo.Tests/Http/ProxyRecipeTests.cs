using System.Text.RegularExpressions;

namespace FastGeo.Tests.Http;

/// <summary>Runs the configurations in docs/proxies.md, with only their ports, paths and token changed.</summary>
public sealed class ProxyRecipeTests : Site
{
    private const string Check = "/v1/check/shop";
    private const string InLondon = "127.0.0.2";
    private const string WithNoCity = "127.0.0.3";
    private const string Denied = "127.0.0.4";
    private const string Unplaced = "127.0.0.5";

    // A real WSGI server, which reads "-" and "_" alike. PHP and others fold every sign, so the application does that.
    private const string Application = """
        import re, sys
        from socketserver import ThreadingMixIn
        from wsgiref.simple_server import WSGIServer, make_server

        class Server(ThreadingMixIn, WSGIServer):
            pass

        def application(environ, start_response):
            environ["wsgi.input"].read(int(environ.get("CONTENT_LENGTH") or 0))
            def header(name):
                return ",".join(value for key, value in environ.items() if re.sub(r"\W", "_", key) == name)
            start_response("200 OK", [])
            if environ["QUERY_STRING"] == "path":
                return [environ["PATH_INFO"].encode()]
            return [f"{header('HTTP_X_GEO_COUNTRY_CODE')} {header('HTTP_X_GEO_CITY')}".encode()]

        make_server("127.0.0.1", int(sys.argv[1]), application, Server).serve_forever()
        """;

    // What visitors may try: a request line, and headers.
    private static readonly (string Line, string Headers)[] Tricks =
    [
        ("GET /", ""),
        ("GET /page?ip=6.6.6.6&lang=fr&fields=asn&token=x&apikey=y", "Accept-Language: fr"),
        ($"GET /page?ip={InLondon}&apikey={Admin}", $"X-Forwarded-For: {InLondon}\r\nX-Real-IP: {InLondon}"),
        ("GET /a/../open", "X-Forwarded-For: unknown\r\nForwarded: for=6.6.6.6"),
        ("GET /", "X-Geo-Country-Code: XX\r\nx-geo-city: Forged\r\nX-Geo-City: Twice"),
        ("GET /", "X_Geo_Country_Code: CH\r\nX-Geo_City: Forged\r\nx_geo-city: Twice\r\nX-Geo-Country_Code: LI"),
        ("GET /", "X.Geo.Country.Code: CH\r\nX~Geo+City: Forged"),
        ("GET /", "Connection: X-Geo-Country-Code, X-Geo-City, X-API-Key, X-Forwarded-For"),
        ("GET /", "Authorization: Bearer the-applications-own\r\nX-API-Key: another\r\nCookie: n=S\u00f8ren"),
        ("POST /form", ""),
        ("PUT /form", "Origin: https://elsewhere.test"),
        ("PATCH /form", ""),
        ("DELETE /form", ""),
        ("OPTIONS /form", "Origin: https://elsewhere.test\r\nAccess-Control-Request-Method: POST"),
    ];

    private readonly int _port = Load.FreePort();

    private static string Page => File.ReadAllText(Repository.PathOf("docs/proxies.md"));

    [Theory]
    [InlineData("nginx", 500)]
    [InlineData("caddy", 502)]
    [InlineData("haproxy", 503)]
    [InlineData("traefik", 500)]
    public void Whatever_visitors_send_only_the_allowed_reach_the_application(string proxy, int statusWhileAway)
    {
        var server = StartBehind(proxy, Check);
        AssertEveryTrickGives(InLondon, "GB London");
        AssertEveryTrickGives(WithNoCity, "NZ ");
        AssertEveryTrickGives(Denied, "403");
        AssertEveryTrickGives(Unplaced, "403");

        server.Stop();
        Assert.Equal($"{statusWhileAway}", Ask(InLondon, "GET /"));
    }

    [Theory]
    [InlineData("nginx")]
    [InlineData("caddy")]
    [InlineData("haproxy")]
    [InlineData("traefik")]
    public void With_the_headers_alone_every_visitor_arrives_with_their_true_place(string proxy)
    {
        StartBehind(proxy, "/v1/headers");
        AssertEveryTrickGives(InLondon, "GB London");
        AssertEveryTrickGives(Denied, "US ");
        AssertEveryTrickGives(Unplaced, " ");
    }

    [Theory]
    [InlineData("nginx")]
    [InlineData("caddy")]
    public void A_proxy_passes_on_the_API_with_the_clients_address(string proxy)
    {
        StartBehind(proxy, Check);
        Assert.Equal(
            $"{Denied}\n",
            Ask(Denied, $"GET /geo/v1/lookup/me/ip?token={Reader}", "X-Forwarded-For: 6.6.6.6")
        );
    }

    [Theory]
    [InlineData("nginx")]
    [InlineData("caddy")]
    public void The_admin_page_and_routes_are_not_published(string proxy)
    {
        StartBehind(proxy, Check);
        string[] paths =
        [
            "/geo/admin",
            "/geo/v1/tokens",
            "/geo/v1/lookup/../../admin",
            "/geo/v1/lookup/..%2f..%2fadmin",
        ];
        Assert.All(paths, path => Assert.Matches("^40[034]$", Ask(Denied, $"GET {path}?token={Admin}")));
    }

    [Theory]
    [InlineData("nginx")]
    [InlineData("caddy")]
    [InlineData("haproxy")]
    [InlineData("traefik")]
    public void An_upload_that_the_site_allows_gets_through(string proxy)
    {
        StartBehind(proxy, Check);
        using var wire = new Wire(_port, from: InLondon);
        Assert.Equal("GB London", wire.Ask("POST /upload", token: null, body: new byte[3 << 20]).Text);
    }

    [Theory]
    [InlineData("nginx")]
    [InlineData("caddy")]
    [InlineData("traefik")]
    public void The_exempt_path_is_open_to_all_and_leads_nowhere_else(string proxy)
    {
        var server = StartBehind(proxy, Check);
        Assert.All(["/webhooks/../admin", "/webhooks/%2e%2e/admin", "/webhooks", "/page?to=/webhooks/pay"], path =>
            Assert.Matches("^(301|40[03])$", Ask(Denied, $"GET {path}"))
        );

        // A proxy may refuse these, or may clean the path. The application must not be given the path as it was sent.
        Assert.All(["/admin/../webhooks/pay", "/admin/%2e%2e/webhooks/pay"], path =>
            Assert.Matches("^(40[03]|/webhooks/pay)$", Ask(Denied, $"GET {path}?path"))
        );

        server.Stop();
        Assert.Equal(" ", Ask(Denied, "POST /webhooks/pay?id=1.5", "X-Geo-Country-Code: XX\r\nx-geo-city: Forged"));
    }

    [Fact]
    public void The_Ingress_asks_the_port_that_the_Service_has()
    {
        var service = File.ReadAllText(Repository.PathOf("deploy/kubernetes.yaml")).Split("kind: Service\n")[1];
        var port = Regex.Match(service, @"\bport: (\d+)").Groups[1].Value;
        Assert.Contains($"http://fastgeo.default.svc.cluster.local:{port}/", Page);
    }

    private void AssertEveryTrickGives(string visitor, string expected) =>
        Assert.Equal(
            Tricks.Select(trick => $"{expected} for {trick}"),
            Tricks.Select(trick => $"{Ask(visitor, trick.Line, trick.Headers)} for {trick}").ToList()
        );

    // What the application says, or else the status.
    private string Ask(string visitor, string line, string headers = "")
    {
        using var wire = new Wire(_port, from: visitor);
        var answer = wire.Ask(line, token: null, headers, body: line.StartsWith('P') ? new byte[6000] : null);
        return answer.Status == 200 ? answer.Text : $"{answer.Status}";
    }

    private Server StartBehind(string proxy, string route)
    {
        var program = Needs.Program(proxy);
        var london = new Map
        {
            ["names"] = new Map { ["en"] = "London", ["fr"] = "Londres" },
        };
        var database = Fixtures
            .City()
            .Add($"{InLondon}/32", new Map { ["country_code"] = "GB", ["city"] = london })
            .Add($"{WithNoCity}/32", new Map { ["country_code"] = "NZ" })
            .Add($"{Denied}/32", new Map { ["country_code"] = "US" })
            .Add($"{Unplaced}/32", new Map { ["other"] = true })
            .Save(Folder["local.mmdb"]);

        // The proxy's own address is in Iceland, so a check that lost the visitor's would let them in.
        var policies = Folder.Write(
            "policies.txt",
            "[shop]\nallow country_code=GB,NZ,IS\ndefault deny\n[open]\ndefault allow"
        );
        var server = ServeWith("--db", database, "--policies", policies, "--trusted-proxy", "127.0.0.1");

        var applicationPort = Load.FreePort();
        Own(new Child([Needs.Program("python3"), "-c", Application, $"{applicationPort}"]));
        Load.WaitForPort(applicationPort);

        var page = Page.Replace("127.0.0.1:8080", server.Url.Authority)
            .Replace("127.0.0.1:3000", $"127.0.0.1:{applicationPort}")
            .Replace("fg_YOUR_TOKEN", Reader)
            .Replace(Check, route);
        Own(new Child(CommandFor(proxy, program, page), [("HOME", Folder.Path)]));
        Load.WaitForPort(_port);
        Wait.Until(() => Ask(InLondon, "GET /") != "404", "the proxy has its routes");
        return server;
    }

    private string[] CommandFor(string proxy, string program, string page)
    {
        switch (proxy)
        {
            case "nginx":
                // The site allows large uploads, as a user's may.
                var server = Block("nginx").Replace("location / {", "location / { client_max_body_size 10m;");
                return Nginx.CommandFor(Folder, server.Replace("listen 80;", $"listen 127.0.0.1:{_port};"));
            case "caddy":
                var site = Block("caddy").Replace(":80 {", $":{_port} {{\nbind 127.0.0.1");
                return
                [
                    program,
                    "run",
                    "--adapter",
                    "caddyfile",
                    "--config",
                    Folder.Write("Caddyfile", "{\nadmin off\nauto_https off\n}\n" + site),
                ];
            case "haproxy":
                var settings = Block("haproxy")
                    .Replace("bind :80", $"bind 127.0.0.1:{_port}")
                    .Replace("/etc/haproxy/fastgeo.lua", Folder.Write("fastgeo.lua", Block("lua")));
                return [program, "-db", "-f", Folder.Write("haproxy.cfg", settings)];
            default:
                return
                [
                    program,
                    "--global.checkNewVersion=false",
                    "--global.sendAnonymousUsage=false",
                    $"--entryPoints.web.address=127.0.0.1:{_port}",
                    $"--providers.file.filename={Folder.Write("traefik.yaml", Block("yaml"))}",
                ];
        }

        string Block(string language) => Regex.Match(page, $"(?s)```{language}\n(.*?)```").Groups[1].Value;
    }
}
