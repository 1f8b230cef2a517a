using System.Text.RegularExpressions;
using FastGeo.Lists;
using FastGeo.Tests.Docs;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Time.Testing;

namespace FastGeo.Tests.Lists;

/// <summary>Lists from publishers, and publishers that go wrong.</summary>
public sealed class ListDownloadTests : Site
{
    private const string Good = "6.9.6.0/24\n7.7.7.77\n8.8.8.0/24\n9.9.9.0/24\n";
    private const string GoodNetworks = "6.9.6.0/24 7.7.7.77/32 8.8.8.0/24 9.9.9.0/24";

    private readonly FileHost _host;

    public ListDownloadTests()
    {
        _host = Own(new FileHost());
        _host.Put("/a", Good);
        Variables["FASTGEO_LIST"] = $"cdn={_host.Url}/a";
    }

    public static TheoryData<string, string> BadAnswers =>
        new()
        {
            { "<!doctype html>\n<pre>\n1.1.1.1\n2.2.2.2\n3.3.3.3\n", "this is a web page" },
            { "", "It is empty" },
            { "# maintenance\n", "no public network" },
            { "127.0.0.1\n10.0.0.0/8\n::1\n::ffff:127.0.0.1\n", "no public network" },
            { """{"addresses":["6.9.6.0/24","7.7""", "cut short" },
            { "6.9.6.0/24\n7.7.", "cut short" },
            { "6.9.6.0/24\n7.7.7.7", "cut short" },
            { "6.9.6.0/24\n7.7.7.77", "cut short" },
            { "6.9.6.0", "cut short" },
            { "1.1.1.1\n6.9.6.0/24\n7.7.7.7", "cut short" },
            { "6.9.6.0/24\n7.7.7.77\n8.8.8.0/24\n9.9.9.0", "cut short" },
            { """{"error":"rate limited","your_ip":"4.4.4.4"}""", "reports an error" },
            { "6.9.6.0/2", "wider than /8" },
            { $"{Good}0.0.0.0/0\n", "wider than /8" },
            { $"{Good}1.0.0.0-2.0.0.0\n", "wider than /8" },
            { $"{Good}::ffff:0:0/96\n", "wider than /8" },
            { $"{Good}::/0\n", "wider than /8" },
            { $"{Good}2a00::/15\n", "wider than /8" },
        };

    [Theory]
    [MemberData(nameof(BadAnswers))]
    public void A_bad_download_is_refused_with_its_cause_and_the_last_good_one_stays(string body, string cause)
    {
        _ = Update().Ok;
        _host.Put("/a", body);

        var outcome = Update();
        Assert.Equal(1, outcome.Exit);
        Assert.Contains(cause, outcome.Error);
        Assert.Equal(GoodNetworks, Networks());
    }

    [Fact]
    public void No_bad_answer_changes_a_running_servers_verdicts_or_makes_a_proxy_trusted()
    {
        Effort.RequireFull();
        var policies = Folder.Write("policies.txt", "[p]\nallow lists=cdn\ndefault deny");
        var server = Serve("--policies", policies, "--trusted-proxy", "cdn,127.0.0.1", "--update-every", "1s");
        Wait.Until(() => server.Get("/readyz").Status == 200, "the server is ready");
        using var load = new Load(server, wire =>
            Assert.Equal(
                [200, 403, 200, 403],
                [
                    Check(wire, "9.9.9.9"),
                    Check(wire, "7.7.7.7"),
                    Check(wire, "7.7.7.77, 9.9.9.9"),
                    Check(wire, "9.9.9.9, 4.4.4.4"),
                ]
            )
        );

        foreach (var answer in BadAnswers)
            ExpectRefusal(() => _host.Put("/a", answer.Data.Item1));
        ExpectRefusal(() => _host.Mishaps.Enqueue(SendHalf));
        load.Finish();
        Assert.Contains("broke off", server.Log);

        void ExpectRefusal(Action publish)
        {
            publish();

            // An attempt may have been under way. The next one has ended once the one after it has begun.
            var before = _host.Requests.Count;
            Wait.Until(() => _host.Requests.Count >= before + 2, "the answer has been downloaded");
        }

        static int Check(Wire wire, string forwarded) =>
            wire.Ask("GET /v1/check/p", headers: $"X-Forwarded-For: {forwarded}").Status;
    }

    [Theory]
    [InlineData(Good, "6.9.6.0/24\n", "6.9.6.0/24")]
    [InlineData(Good, "4.4.4.4", "4.4.4.4/32")]
    [InlineData(Good, "4.4.4.4\n4.4.4.6\nEOF", "4.4.4.4/32 4.4.4.6/32")]
    [InlineData("7.7.7.77\n", "7.7.7.77\n7.7.7.7", "7.7.7.7/32 7.7.7.77/32")]
    [InlineData("6.9.6.0/24\n7.7.7.7", "6.9.6.0/24", "6.9.6.0/24")]
    [InlineData(Good, "6.0.0.0/8\n2a00::/16", "6.0.0.0/8 2a00::/16")]
    public void An_ordinary_change_is_accepted(string before, string after, string expected)
    {
        foreach (var body in (string[])[before, after])
        {
            _host.Put("/a", body);
            _ = Update().Ok;
        }

        Assert.Equal(expected, Networks());
    }

    [Fact]
    public void A_download_loses_its_reserved_ranges_and_a_file_keeps_them()
    {
        const string Blocklist = "0.0.0.0/8\n10.0.0.0/7\n224.0.0.0/3\nfc00::/7\n6.9.6.0/24\n";
        _host.Put("/a", Blocklist);
        Assert.Contains("4 private or reserved range(s)", Update().Error);
        Assert.Equal("6.9.6.0/24 11.0.0.0/8", Networks());

        Variables["FASTGEO_LIST"] = $"cdn={Folder.Write("cdn.txt", Blocklist)}";
        Assert.Equal("0.0.0.0/8 6.9.6.0/24 10.0.0.0/7 224.0.0.0/3 fc00::/7", Networks());
    }

    [Theory]
    [InlineData(100, 49, 1)]
    [InlineData(100, 50, 0)]
    [InlineData(99, 1, 0)]
    public void A_long_list_that_loses_over_half_of_its_addresses_needs_force(int before, int after, int exit)
    {
        Publish(before);
        _ = Update().Ok;
        Publish(after);

        Assert.Equal(exit, Update().Exit);
        Assert.Equal(exit == 0 ? after : before, Networks().Split(' ').Length);
        _ = Run("db", "update", "--force").Ok;
        Assert.Equal(after, Networks().Split(' ').Length);

        void Publish(int count) =>
            _host.Put("/a", string.Concat(Enumerable.Range(0, count).Select(i => $"6.9.{2 * i}.0/24\n")));
    }

    [Fact]
    public void Several_sources_change_as_one_and_each_is_asked_conditionally()
    {
        _host.Put("/b", "2a00::/32\n");
        _host.Put("/other", "4.4.4.4\n");
        Variables["FASTGEO_LIST"] += $",cdn={_host.Url}/b";
        _ = Update().Ok;

        _host.Put("/a", "1.1.1.0/24\n");
        _host.Put("/b", "<html>");
        Assert.Equal(
            1,
            Run(
                "db",
                "update",
                "--list",
                $"cdn={_host.Url}/b",
                "--list",
                $"cdn={_host.Url}/a",
                "--list",
                $"other={_host.Url}/other"
            ).Exit
        );
        Assert.Equal($"{GoodNetworks} 2a00::/32", Networks());
        Assert.Contains("other", Run("lookup", "4.4.4.4", "--list", $"other={_host.Url}/other").Ok);

        List<string> asked = [];
        _host.Mishaps.Enqueue(OnlyAChanged);
        _host.Mishaps.Enqueue(OnlyAChanged);
        _ = Update().Ok;
        Assert.Equal("1.1.1.0/24 2a00::/32", Networks());
        Assert.Equal(2, asked.Count(headers => Regex.IsMatch(headers, "^FastGeo/[0-9.]+ \"[0-9a-f]{32}\"$")));

        Task OnlyAChanged(HttpContext context)
        {
            asked.Add($"{context.Request.Headers.UserAgent} {context.Request.Headers.IfNoneMatch}");
            context.Response.StatusCode = context.Request.Path == "/a" ? 200 : 304;
            return context.Request.Path == "/a" ? context.Response.WriteAsync("1.1.1.0/24\n") : Task.CompletedTask;
        }
    }

    [Fact]
    public void A_download_that_breaks_off_is_tried_again_and_no_key_is_shown_or_stored()
    {
        Variables["FASTGEO_LIST"] = $"cdn=http://me:hunter2@{_host.Authority}/a?token=hunter2";
        _host.Mishaps.Enqueue(SendHalf);
        var outcome = Update();
        Assert.Matches("(?s)cdn: The download broke off.*cdn: updated", outcome.Error);

        _host.Put("/a", "hunter2 is barred");
        var texts = Directory.GetFiles(Folder["data"]).Select(path => path + File.ReadAllText(path));
        Assert.DoesNotContain("hunter2", string.Concat([outcome.Error, Update().Error, .. texts]));

        Variables["FASTGEO_LIST"] = $"cdn={_host.Url}/a?token=renewed";
        Assert.Equal(GoodNetworks, Networks());
        Variables["FASTGEO_LIST"] = $"cdn={_host.Url}/elsewhere";
        Assert.Contains("Not downloaded yet: cdn", Run("networks", "--where", "lists").Error);
    }

    [Fact]
    public void A_start_waits_for_a_missing_list_which_is_then_empty_and_spoils_no_other()
    {
        var slow = Own(new FileHost());
        var mayAnswer = new TaskCompletionSource();
        slow.Mishaps.Enqueue(_ => mayAnswer.Task);
        var server = Serve("--list", $"a-slow-one={slow.Url}/", "--list", $"tor={_host.Url}/a");
        Wait.Until(() => server.Get("/v1/lookup/6.9.6.6")["is_tor"] == "true", "the quick list is served");
        var early = server.Get("/readyz").Status;
        mayAnswer.SetResult();

        Assert.Equal(503, early);
        Wait.Until(() => server.Log.Contains("The list a-slow-one has not been downloaded"), "the attempt has failed");
        Assert.Equal(200, server.Get("/readyz").Status);
        Assert.Matches(
            """^\[{"name":"a-slow-one","networks":0,"updated":null},{"name":"tor","networks":4,"updated":"20[-0-9T:]+Z"}\]$""",
            server.Get("/v1/lists").Text
        );
        Assert.Equal(0, server.Metric("fastgeo_list_networks{list=\"a-slow-one\"}"));
        Assert.Equal(3600, server.Metric("fastgeo_list_update_interval_seconds{list=\"tor\"}"));
    }

    [Fact]
    public void A_second_server_waits_for_the_download_that_the_first_is_making()
    {
        var mayAnswer = new TaskCompletionSource();
        _host.Mishaps.Enqueue(async context =>
        {
            await mayAnswer.Task;
            await context.Response.WriteAsync(Good);
        });
        _ = Serve();
        Wait.Until(() => !_host.Requests.IsEmpty, "the download has begun");
        var second = Serve();
        var early = second.Get("/readyz").Status;
        mayAnswer.SetResult();

        Assert.Equal(503, early);
        Wait.Until(() => second.Get("/readyz").Status == 200, "the second server is ready");
        Assert.Equal(200, second.Get("/v1/lookup/6.9.6.6").Status);
        Assert.Single(_host.Requests);
    }

    [Fact]
    public void A_start_serves_the_stored_list_while_its_publisher_is_away_and_then_follows_it()
    {
        _ = Update().Ok;
        _host.Files.Clear();
        var server = Serve("--update-every", "1s");
        Wait.Until(() => server.Log.Contains("answered 404"), "an update has failed");
        Assert.Equal([200, 200], [server.Get("/readyz").Status, server.Get("/v1/lookup/6.9.6.6").Status]);

        // An unchanged list counts as current, so that the alert for stale lists stays quiet.
        const string Updated = "fastgeo_list_updated_timestamp_seconds{list=\"cdn\"}";
        var before = server.Metric(Updated);
        _host.AnswerNextWith(304);
        Wait.Until(() => server.Metric(Updated) > before, "the list is confirmed");

        _host.Put("/a", "4.4.4.4\n");
        Wait.Until(() => server.Get("/v1/lookup/6.9.6.6").Status == 404, "the new list is served");
    }

    [Fact]
    public void An_ETag_that_cannot_be_sent_back_is_left_out()
    {
        _ = Update().Ok;
        var stored = Assert.Single(Directory.GetFiles(Folder["data"], "cdn@*.list.json"));
        File.WriteAllText(stored, File.ReadAllText(stored).Replace("\"etag\": \"", "\"etag\": \"café"));
        Assert.Contains("café", File.ReadAllText(stored));
        Assert.Equal(0, Update().Exit);
    }

    [Fact]
    public void A_damaged_copy_is_downloaded_again()
    {
        _ = Update().Ok;
        var stored = Assert.Single(Directory.GetFiles(Folder["data"], "cdn@*.list.json"));
        File.WriteAllText(stored, File.ReadAllText(stored)[..^20]);
        Assert.Contains("is damaged", Run("lookup", "6.9.6.6").Error);

        var server = Serve();
        Wait.Until(() => server.Get("/readyz").Status == 200, "the server is ready");
        Assert.Equal(200, server.Get("/v1/lookup/6.9.6.6").Status);
    }

    [Theory]
    [InlineData(200, 0)]
    [InlineData(502, 1)]
    public void Spamhaus_is_asked_once_an_hour_whatever_it_answers(int status, int exit)
    {
        Variables["FASTGEO_LIST"] = $"spamhaus-drop={_host.Url}/a";
        _host.AnswerNextWith(status, Good);
        Assert.Equal([exit, exit], [Update().Exit, Update().Exit]);

        var clock = new FakeTimeProvider(DateTimeOffset.UtcNow.AddMinutes(55));
        var options = new GeoOptions
        {
            Lists = { Variables["FASTGEO_LIST"] },
            DataDirectory = Folder["data"],
            Clock = clock,
        };
        var updater = EngineSettings.Of(options).ListUpdater!;
        foreach (var requests in (int[])[1, 2])
        {
            updater.UpdateDue(every: TimeSpan.FromSeconds(1), damaged: [], TestContext.Current.CancellationToken);
            Assert.Equal(requests, _host.Requests.Count);
            clock.Advance(TimeSpan.FromMinutes(6));
        }
    }

    [Fact]
    public async Task A_publisher_that_never_finishes_is_given_up()
    {
        var clock = new FakeTimeProvider(DateTimeOffset.UtcNow);
        _host.Mishaps.Enqueue(async context =>
        {
            await context.Response.WriteAsync(Good);
            clock.Advance(TimeSpan.FromMinutes(2));
            await Task.Delay(Timeout.Infinite, context.RequestAborted);
        });
        var options = new GeoOptions
        {
            Lists = { Variables["FASTGEO_LIST"] },
            DataDirectory = Folder["data"],
            Clock = clock,
        };

        await using var geo = await GeoEngine
            .OpenAsync(options, TestContext.Current.CancellationToken)
            .WaitAsync(TimeSpan.FromSeconds(45), TestContext.Current.CancellationToken);
        Assert.Empty(geo.Lookup("6.9.6.6")!.Lists);
    }

    [Fact]
    public void A_list_stored_in_format_1_opens_whole()
    {
        File.Copy(
            Repository.PathOf("tests/FastGeo.Tests/Formats/v1/cloudflare.list.json"),
            Folder["data/cloudflare.list.json"]
        );
        Variables["FASTGEO_LIST"] = "cloudflare";
        Assert.Equal("6.9.6.0/24 7.7.7.7/32 8.8.8.1/32 8.8.8.2/31 2a00::/32", Networks());
        Assert.Contains("\"networks\":4,\"updated\":\"2026-12-25T06:00:00Z\"", Run("lists", "--json").Ok);
    }

    [Fact]
    public void The_docs_example_runs_on_the_real_lists()
    {
        Needs.NativeBinary();
        var publishers = Publishers.Start(this);
        foreach (var (url, sample) in Catalogue.All.SelectMany(list => list.Urls.Zip(Publishers.SamplesOf(list.Name))))
            publishers.Files[new Uri(url).AbsolutePath] = File.ReadAllBytes(sample);
        publishers.Put("/torbulkexitlist", "89.160.20.113\n");

        var policies = Folder.Write("policies.txt", DocumentedCommands.BlockStarting("[shop]\nallow lists="));
        var server = ServeWith(
            "--free-data",
            "--list",
            "all",
            "--list",
            $"payments={Publishers.Payments}",
            "--trusted-proxy",
            "cloudflare,127.0.0.1",
            "--policies",
            policies
        );
        Wait.Until(() => server.Get("/readyz").Status == 200, "the server is ready");

        const string Cloudflare = "104.16.0.1";
        (string Visitor, int Status)[] visits =
        [
            ($"66.249.66.1, {Cloudflare}", 200),
            ($"{Publishers.PaymentsAddress}, {Cloudflare}", 200),
            ($"{Fixtures.Address}, {Cloudflare}", 200),
            ($"89.160.20.113, {Cloudflare}", 403),
            ($"3.5.140.8, {Cloudflare}", 403),
            ("66.249.66.1, 3.5.140.8", 403),
        ];
        Assert.All(visits, visit =>
            Assert.Equal(
                visit.Status,
                server.Get("/v1/check/shop", headers: $"X-Forwarded-For: {visit.Visitor}").Status
            )
        );
        Assert.All(server.Get("/v1/lists").Json.AsArray(), list => Assert.True((int)list!["networks"]! > 0));
        Assert.DoesNotContain("\"level\":\"error\"", server.Log);
    }

    private static Task SendHalf(HttpContext context)
    {
        context.Response.ContentLength = Good.Length;
        return context.Response.WriteAsync("6.9.6.0/24\n");
    }

    private Outcome Update() => Run("db", "update");

    private string Networks() => Run("networks", "--db", Asn, "--where", "lists").Ok.Replace('\n', ' ');
}
