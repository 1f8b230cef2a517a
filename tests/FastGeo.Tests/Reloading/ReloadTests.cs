using FastGeo.Reloading;

namespace FastGeo.Tests.Reloading;

public sealed class ReloadTests : Site
{
    private const int Ways = 8;

    private string Live => Folder["dbs/m.mmdb"];

    [Fact]
    public void Every_way_of_replacing_a_file_swaps_it_in_under_load() => SwapUnderLoad(Ways, padding: 0, hurry: false);

    [Fact]
    public void Files_that_are_refused_and_scrapes_start_no_collection()
    {
        Needs.NativeBinary();
        var server = Serve();
        Assert.Equal(200, server.Get("/readyz").Status);
        var paused = server.Metric("fastgeo_gc_pause_seconds_total");
        for (var failures = 1; failures <= 3; failures++)
        {
            Swap(City, new byte[failures]);
            Wait.Until(() => server.Log.Split("database_reload_failed").Length > failures, "the file is refused");
        }

        Assert.Equal(paused, server.Metric("fastgeo_gc_pause_seconds_total"));
    }

    [Fact]
    public void Two_hundred_swaps_mixed_with_damage_and_token_edits_fail_no_request_and_leak_nothing()
    {
        Needs.NativeBinary();
        var memory = SwapUnderLoad(200, padding: 8 << 20, hurry: true);
        Wait.Note($"resident MB after each tenth swap: {string.Join(' ', memory.Where((_, i) => i % 10 == 9))}");

        // One leaked file would add its 8 MB. The least of a stretch is the figure with no reload in progress.
        Assert.InRange(memory[^16..].Min() - memory[8..24].Min(), -100, 7);
    }

    [Fact]
    public void A_bad_file_is_reported_once_and_a_snapshot_holds_no_handle()
    {
        Needs.NativeBinary();
        Assert.SkipUnless(OperatingSystem.IsLinux(), "It reads /proc.");
        var server = Serve();
        Swap(City, new DatabaseWriter().Add("1.0.0.0/8", new Raw(0, 200)).ToBytes());
        Wait.Until(() => server.Metric("reload_failures") == 1, "the bad file is refused");
        Swap(Asn, Fixtures.Asn().ToBytes());
        Wait.Until(() => server.Metric("reloads_total") == 1, "the other file is loaded");

        Assert.Equal(Fixtures.Summary, server.Get(Fixtures.Lookup).Text);
        Assert.Single(server.Log.Split('\n'), line => line.Contains("database_reload_failed"));
        var process = $"/proc/{server.Process.Process.Id}";
        Assert.DoesNotContain(
            ".mmdb",
            File.ReadAllText($"{process}/maps")
                + string.Concat(Directory.GetFiles($"{process}/fd").Select(link => new FileInfo(link).LinkTarget))
        );
    }

    [Fact]
    public void The_last_file_of_a_folder_serves_after_its_removal_only_until_another_comes()
    {
        var old = Folder.Write("dbs/2026-01.mmdb", Version(1, 0));
        var reloader = new Reloader(EngineSettings.ForReading(new() { Databases = { Folder["dbs"] } }));
        File.Delete(old);
        reloader.Refresh(immediately: true);
        Assert.Equal("2026-01", Assert.Single(reloader.Current.Databases.All).Name);
        Folder.Write("dbs/2026-02.mmdb", Version(2, 0));
        reloader.Refresh(immediately: true);
        Assert.Equal("2026-02", Assert.Single(reloader.Current.Databases.All).Name);
    }

    [Fact]
    public void Damage_under_a_mapped_file_costs_only_the_requests_that_meet_it()
    {
        Needs.Unix();
        var writer = Fixtures.City();
        var server = ServeWith("--db", writer.Save(Folder["mapped.mmdb"]), "--db-mode", "map");
        using (var file = File.OpenHandle(Folder["mapped.mmdb"], FileMode.Open, FileAccess.Write, FileShare.ReadWrite))
            RandomAccess.Write(file, [0, 200], writer.DataStart);
        using var wire = new Wire(server.Url.Port);
        Assert.Equal(
            ("500 database_damaged", "200"),
            (wire.Ask($"GET {Fixtures.Lookup}").Verdict, wire.Ask("GET /v1/lookup/5.5.5.5").Verdict)
        );
        Assert.Matches("database_damaged.*\n.*FR", server.Post("/v1/lookup", $"{Fixtures.Address}\n5.5.5.5").Text);
        var export = server.Get("/v1/databases/mapped/networks", Admin);
        Assert.Equal(
            ("500 database_damaged", "application/json; charset=utf-8"),
            (export.Verdict, export.Header("Content-Type"))
        );
    }

    // Each version has its number in two fields and moves its record, so a mixed or stale answer shows.
    private static byte[] Version(int number, int padding) =>
        new DatabaseWriter()
            .Add("2.0.0.0/8", new byte[padding + (number % 5)])
            .Add(
                "89.160.20.0/24",
                new Map
                {
                    ["country_code"] = "SE",
                    ["region"] = $"v{number}",
                    ["city"] = $"v{number}",
                }
            )
            .ToBytes();

    private List<long> SwapUnderLoad(int swaps, int padding, bool hurry)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "It uses GNU mv.");
        Folder.Write("dbs/m.mmdb", Version(0, padding));
        var server = ServeWith("--db", Folder["dbs"], "--cache-mb", "2");
        using var load = new Load(server, wire =>
            Assert.Matches(
                """^{"region":"(v\d+)","city":"\1"}$""",
                wire.Ask($"GET {Fixtures.Lookup}?fields=region,city").Text
            )
        );
        List<long> memory = [];
        for (var number = 1; number <= swaps; number++)
        {
            var failures = server.Metric("reload_failures");
            if (number % 5 == 0)
            {
                Swap(Live, Version(number, padding)[..^100]);
                Wait.Until(() => server.Metric("reload_failures") > failures, "the damaged file is refused");
                Assert.Equal(201, server.Post("/v1/tokens", """{"user":"churn"}""", Admin).Status);
            }

            Replace(number, Version(number, padding));

            // SIGHUP skips the wait for a file to settle. Every way is also taken without it.
            if (hurry && number > 2 * Ways)
                server.Process.Signal("HUP");
            Wait.Until(
                () => server.Get($"{Fixtures.Lookup}/city").Text == $"v{number}\n",
                $"way {number % Ways} is served"
            );
            if (hurry)
                memory.Add(server.Process.ResidentMegabytes);
        }

        Assert.True(load.Finish() > swaps);
        Assert.DoesNotMatch("request_failed|Exception", server.Log);
        return memory;
    }

    private void Replace(int number, byte[] content)
    {
        switch (number % Ways)
        {
            case 1:
                Swap(Live, content);
                break;
            case 2:
                _ = Child.Run("cp", Folder.Write("new.mmdb", content), Live).Ok;
                break;
            case 3:
                // As wget -O does: truncate, then write in pieces.
                using (var file = new FileStream(Live, FileMode.Truncate, FileAccess.Write, FileShare.ReadWrite, 0))
                {
                    foreach (var piece in content.Chunk((content.Length / 4) + 1))
                        file.Write(piece);
                }

                break;
            case 4:
                File.Delete(Live);
                File.WriteAllBytes(Live, content);
                break;
            case 5 or 6:
                // As Kubernetes does: the file is a link through ..data, which is swapped by a rename.
                Folder.Write($"dbs/..v{number}/m.mmdb", content);
                _ = Child
                    .Run(
                        "sh",
                        "-ec",
                        "cd \"$0\"; ln -s \"$1\" ..new; mv -T ..new ..data; [ -L m.mmdb ] || ln -sf ..data/m.mmdb m.mmdb",
                        Folder["dbs"],
                        $"..v{number}"
                    )
                    .Ok;
                break;
            case 7:
                Folder.Write("dbs/a.mmdb", content);
                break;
            default:
                File.Delete(Folder["dbs/a.mmdb"]);
                Swap(Live, content);
                break;
        }
    }
}
