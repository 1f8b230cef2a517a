using System.Text.RegularExpressions;

namespace FastGeo.Tests.Docs;

/// <summary>
/// Follows docs/geo-blocking.md from top to bottom, with real nginx. Only ports, system folders and the token are
/// changed.
/// </summary>
public sealed partial class GuideTests : Site
{
    private const string German = "85.214.132.117";
    private const string American = "8.8.8.8";
    private const string Googlebot = "66.249.66.1";
    private const string Cloudflare = "104.16.0.1";
    private const string Blocked = "403 <h1>Sorry, we sell only to Germany, Austria and Switzerland.</h1>";

    private readonly int _sitePort = Load.FreePort();
    private readonly int _geoPort = Load.FreePort();
    private readonly FileHost _shop;
    private readonly Queue<Match> _blocks;
    private string[] _nginxCommand = [];
    private Child? _nginx;
    private Server? _server;

    public GuideTests()
    {
        _shop = Own(new FileHost());
        _shop.Put("/", "shop");
        _shop.Put("/webhooks/pay", "paid");
        _blocks = new(Block().Matches(File.ReadAllText(Repository.PathOf("docs/geo-blocking.md"))));
    }

    [Fact]
    public void The_guide_leads_from_nothing_to_a_site_that_is_limited_to_some_countries()
    {
        var publishers = SetUpMachine();
        TryThePolicy();
        ReportOnly();
        Enforce();
        FailOpenAndClosed();
        LetCrawlersInBehindCloudflare();
        UndoAnUpdate(publishers);
        Assert.Empty(_blocks);
    }

    [GeneratedRegex(
        "^```(?<language>sh|ini|nginx)\n(?<text>.*?)^```",
        RegexOptions.Multiline | RegexOptions.Singleline
    )]
    private static partial Regex Block();

    private static byte[] CountriesWith(string countryOfGerman) =>
        Packing.Gzip(
            new DatabaseWriter()
                .Add($"{German}/32", new Map { ["country_code"] = countryOfGerman })
                .Add($"{American}/32", new Map { ["country_code"] = "US" })
                .ToBytes()
        );

    private FileHost SetUpMachine()
    {
        Variables["FASTGEO"] = Needs.NativeBinary();
        Variables["HOME"] = Folder.Path;
        Variables["XDG_DATA_HOME"] = "";
        Variables["FASTGEO_DATA_DIR"] = "";
        Variables["FASTGEO_LISTEN"] = $"http://127.0.0.1:{_geoPort}";
        Folder.Write("html/.well-known/acme-challenge/abc", "proof");
        Folder.Write(
            "access.log",
            string.Concat(
                new[] { German, German, American, "10.0.0.1" }.Select(address =>
                    $"{address} - - [24/Dec/2026:10:00:00 +0000] \"GET / HTTP/1.1\" 200 5\n"
                )
            )
        );

        var publishers = Publishers.Start(this);
        publishers.Put(
            "/static/crawling/ipranges/common-crawlers.json",
            $$"""{"prefixes":[{"ipv4Prefix":"{{Googlebot}}/27"}]}"""
        );
        publishers.Put("/ips-v4", $"{Cloudflare}/13");
        return publishers;
    }

    private void TryThePolicy()
    {
        Folder.Write("policies.txt", Next("ini"));
        Assert.Contains("\"verdict\":\"deny\",\"line\":4,\"rule\":\"default deny\",\"geo\":{", RunNext());
        Assert.Contains("allow,\"allow country_code=DE,AT,CH\",2", RunNext());
        Assert.Equal("country,count\nUnited States,1", RunNext());
        Assert.StartsWith(American, Assert.Single(File.ReadAllLines(Folder["denied.log"])));
    }

    private void ReportOnly()
    {
        RunNext();
        ServeNext();
        StartNginx(Next("nginx").Replace("fg_YOUR_TOKEN", File.ReadAllText(Folder["nginx-token"]).Trim()));
        RunNext();

        // The reload happens in the background, so start afresh rather than race it.
        RestartNginx();
        Assert.Equal(["200 shop", "200 shop"], [Visit(German), Visit(American)]);
        Assert.Matches(
            """^\[{"time":"[^"]+","ip":"8.8.8.8","policy":"shop","rule":"default deny","country_code":"US","report_only":true}\]$""",
            RunNext()
        );
    }

    private void Enforce()
    {
        RunNext();
        Wait.Until(() => Visit(American) == Blocked, "the policy is enforced");
        Assert.Equal("200 shop", Visit(German));
        Assert.Equal("200 proof", Visit(American, "GET /.well-known/acme-challenge/abc"));
        Assert.Equal("200 paid", Visit(American, "POST /webhooks/pay"));
        Assert.Contains("\"rule\":\"default deny\",\"country_code\":\"US\"}", RunNext());
    }

    private void FailOpenAndClosed()
    {
        _server!.Process.Signal("STOP");
        Assert.Equal("200 shop", Visit(American));
        _server.Process.Signal("CONT");
        StopServer();
        Assert.Equal(["200 shop", "200 shop"], [Visit(American), Visit(American, "POST /")]);

        // The rest runs failing closed, so that no visitor is let in merely because a check was slow.
        var configuration = File.ReadAllText(_nginxCommand[^1]);
        File.WriteAllText(
            _nginxCommand[^1],
            Regex.Replace(configuration, "error_page 502 504.*", "").Replace("timeout 1s", "timeout 60s")
        );
        RestartNginx();
        Assert.StartsWith("500", Visit(German));
    }

    private void LetCrawlersInBehindCloudflare()
    {
        ServeNext();
        Assert.Equal(Blocked, Visit($"{German}, {American}"));
        Assert.Equal(Blocked, Visit(American, "POST /"));
        Assert.Equal(Blocked, Visit(American, "GET /webhooks/../"));
        Assert.Equal(Blocked, Visit(Googlebot));
        Folder.Write("policies.txt", Next("ini"));
        Wait.Until(() => Visit(Googlebot) == "200 shop", "the crawler is let in");
        Assert.Equal(Blocked, Visit($"{German}, {Cloudflare}"));

        ServeNext();
        Assert.Equal("200 shop", Visit($"{German}, {Cloudflare}"));
        Assert.Equal(Blocked, Visit($"{German}, {American}, {Cloudflare}"));
    }

    private void UndoAnUpdate(FileHost publishers)
    {
        var path = $"/free/dbip-city-lite-{DateTime.UtcNow:yyyy-MM}.mmdb.gz";
        publishers.Files[path] = CountriesWith("DE");
        Assert.Contains("allow,3", RunNext());
        ServeNext();
        Assert.Equal("200 shop", Visit(German));

        publishers.Files[path] = CountriesWith("FR");
        _ = Run("db", "update", "--free-data").Ok;
        Wait.Until(() => Visit(German) == Blocked, "the bad update is served");
        Assert.Matches("(?s)dbip-city-lite +previous .*allow → deny +1 ", RunNext());

        RunNext();
        Wait.Until(() => Visit(German) == "200 shop", "the update is undone");
    }

    // The test's own address is a trusted proxy, so the header stands for the visitor and any CDN before nginx.
    private string Visit(string forwardedFor, string line = "GET /")
    {
        using var wire = new Wire(_sitePort);
        var answer = wire.Ask(
            line,
            token: null,
            $"X-Forwarded-For: {forwardedFor}",
            body: line.StartsWith('P') ? new byte[100] : null
        );
        return $"{answer.Status} {answer.Text.Trim()}";
    }

    private string Next(string language)
    {
        var block = _blocks.Dequeue();
        Assert.Equal(language, block.Groups["language"].Value);
        return block
            .Groups["text"]
            .Value.Replace("127.0.0.1:8080", $"127.0.0.1:{_geoPort}")
            .Replace("127.0.0.1:3000", _shop.Authority)
            .Replace("listen 80;", $"listen 127.0.0.1:{_sitePort};")
            .Replace("/var/www/html", Folder["html"])
            .Replace("/var/log/nginx", Folder.Path);
    }

    private Child StartShell(string commands)
    {
        var prelude = $$"""
            set -eo pipefail
            cd '{{Folder.Path}}'
            fastgeo() { "$FASTGEO" "$@"; }
            nginx() { command {{string.Join(' ', _nginxCommand)}} "$@"; }
            sudo() { "$@"; }
            """;
        return StartOther("bash", "-c", $"{prelude}\n{commands}");
    }

    private string RunNext() => StartShell(Next("sh")).Finish().Ok;

    private void ServeNext()
    {
        StopServer();
        var server = new Server(StartShell(Next("sh").Replace("fastgeo serve", "exec \"$FASTGEO\" serve")));
        Wait.Until(() => server.Get("/readyz").Status == 200, "the server is ready");
        _server = server;
    }

    private void StopServer()
    {
        _server?.Stop();
        _server = null;
    }

    private void StartNginx(string configuration)
    {
        _nginxCommand = Nginx.CommandFor(Folder, configuration);
        RestartNginx();
    }

    private void RestartNginx()
    {
        _nginx?.Signal("TERM");
        _nginx?.Finish();
        _nginx = Own(new Child(_nginxCommand));
        Load.WaitForPort(_sitePort);
    }
}
