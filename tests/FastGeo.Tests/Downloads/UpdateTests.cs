using FastGeo.Access.Tokens;
using FastGeo.Downloads;
using FastGeo.Mmdb;

namespace FastGeo.Tests.Downloads;

public sealed class UpdateTests : Site
{
    private readonly UpdateHost _host;
    private readonly string[] _conf;

    public UpdateTests()
    {
        _host = Own(new UpdateHost());
        _conf =
        [
            "# geoipupdate",
            "AccountID 42",
            $"LicenseKey {UpdateHost.Key}",
            "EditionIDs GeoLite2-City",
            $"Host {_host.Url}",
            "PreserveFileTimes 0",
            "RetryFor 0",
        ];
        Variables["FASTGEO_GEOIP_CONF"] = Folder.Write("GeoIP.conf", string.Join('\n', _conf));
    }

    private string Installed => Folder["data/GeoLite2-City.mmdb"];

    [Fact]
    public void The_protocol_is_geoipupdates_and_the_credentials_stay_with_its_host()
    {
        Assert.Equal([0, 0], [Run("db", "update").Exit, Run("db", "update").Exit]);
        Assert.Equal(_host.Database, File.ReadAllBytes(Installed));
        const string Metadata = $"/geoip/updates/metadata?edition_id=GeoLite2-City 42:{UpdateHost.Key}";
        Assert.Equal(
            [
                Metadata,
                $"/geoip/databases/GeoLite2-City/download?date=20260102&suffix=tar.gz 42:{UpdateHost.Key}",
                "/bucket?signature=url-secret -",
                Metadata,
            ],
            _host.Requests
        );
    }

    [Theory]
    [MemberData(nameof(Savings.All), MemberType = typeof(Savings))]
    public void The_settings_read_the_same_however_they_were_saved(string encoding, string layout)
    {
        var path = Folder.Write("saved.conf", Savings.Of(encoding, layout, _conf));
        Assert.Equal(UpdateHost.Key, GeoIpConf.Load(path, _ => null).Account!.LicenseKey);
    }

    [Fact]
    public void The_variables_of_geoipupdate_work_without_its_file()
    {
        Variables.Clear();
        Variables["GEOIPUPDATE_ACCOUNT_ID"] = "42";
        Variables["GEOIPUPDATE_LICENSE_KEY_FILE"] = Folder.Write("key", UpdateHost.Key + "\n");
        Variables["GEOIPUPDATE_EDITION_IDS"] = "A B";
        Variables["GEOIPUPDATE_HOST"] = _host.Url;
        Variables["GEOIPUPDATE_DB_DIR"] = Folder["elsewhere"];
        Assert.Equal(0, Run("db", "update").Exit);
        Assert.Equal(
            [Folder["elsewhere/A.mmdb"], Folder["elsewhere/B.mmdb"]],
            Directory.GetFiles(Folder["elsewhere"], "*.mmdb").Order()
        );
    }

    [Theory]
    [InlineData("another file", "MD5")]
    [InlineData("damaged", "damaged at byte")]
    [InlineData("cut short", "")]
    [InlineData("bomb", "size limit")]
    public void A_bad_download_replaces_nothing_and_names_no_secret(string kind, string cause)
    {
        var before = File.ReadAllBytes(Folder.Write("data/GeoLite2-City.mmdb", Fixtures.Asn().ToBytes()));
        if (kind == "damaged")
            _host.Database = new DatabaseWriter().Add("1.0.0.0/8", new Raw(0, 200)).ToBytes();
        _host.Archive = kind switch
        {
            "another file" => Packing.Gzip(Packing.Tar(Fixtures.City("Other").ToBytes())),
            "cut short" => Packing.Gzip(Packing.Tar(_host.Database))[..400],
            "bomb" => Packing.Gzip(new byte[200 << 20]),
            _ => null,
        };
        var outcome = Run("db", "update");
        Assert.Equal(1, outcome.Exit);
        Assert.Matches($"{cause}.*Nothing was replaced", outcome.Error);
        Assert.DoesNotContain("secret", outcome.Error);
        Assert.Equal(before, File.ReadAllBytes(Installed));
    }

    [Theory]
    [InlineData(408, 1)]
    [InlineData(429, 1)]
    [InlineData(503, 1)]
    [InlineData(401, 2)]
    public void A_request_for_a_pause_is_remembered_by_the_next_run(int status, int requests)
    {
        _host.Status = status;
        Assert.Equal([1, 1], [Run("db", "update").Exit, Run("db", "update").Exit]);
        Assert.Equal(requests, _host.Requests.Count);
    }

    [Fact]
    public void A_URL_is_fetched_only_when_it_has_changed()
    {
        Variables.Clear();
        string[] update = ["db", "update", "--db-url", $"{_host.Url}/data/vendor_lite.mmdb.gz?token=url-secret"];
        var messages = Run(update).Error + Run(update).Error;
        Assert.Matches(@"(?s)vendor_lite: updated.*vendor_lite: up to date", messages);
        Assert.DoesNotContain("secret", messages + File.ReadAllText(Folder["data/.vendor_lite.update.json"]));
        Assert.DoesNotContain(
            "0123456789abcdef",
            Run("db", "update", "--db-url", $"{_host.Url}/key/0123456789abcdef0123456789abcdef.mmdb").Error
        );
    }

    [Fact]
    public void The_server_downloads_on_its_schedule_and_serves_what_it_got()
    {
        var server = ServeWith("--update-every", "1s");
        using var load = Load.Lookups(server);
        Wait.Until(() => server.Get(Fixtures.Lookup)["city"] == "Linköping", "the first download is served");
        _host.Database = Fixtures.City("Norrköping").ToBytes();
        Wait.Until(() => server.Get(Fixtures.Lookup)["city"] == "Norrköping", "the second download is served");
        Assert.True(load.Finish() > 2);
    }

    [Fact]
    public void Killing_downloads_and_token_writes_at_random_moments_always_leaves_files_that_load()
    {
        Needs.NativeBinary();
        var random = new Random(9);
        AddToken(string.Concat(Enumerable.Range(0, 20_000).Select(i => $"{Reader}-{i}\n")));
        byte[][] versions = [RandomDatabase(), RandomDatabase()];
        File.WriteAllBytes(Installed, versions[0]);
        var tokens = 20_002;
        var finished = 0;
        var killed = 0;
        for (var round = 0; round < 120; round++)
        {
            var hasFirst = File.ReadAllBytes(Installed).AsSpan().SequenceEqual(versions[0]);
            _host.Database = versions[hasFirst ? 1 : 0];
            var isDownload = round % 2 == 0;
            var began = DateTime.UtcNow;
            var victim = isDownload ? Start("db", "update") : Start("token", "generate", "--user", "bob");

            // Random moments mostly miss the few milliseconds of writing, so half the kills aim at the draft.
            var aimsAtDraft = round % 4 < 2;
            var draft = Folder[isDownload ? "data/.GeoLite2-City.mmdb.tmp" : "data/.tokens.txt.tmp"];
            if (aimsAtDraft)
                SpinWait.SpinUntil(() => victim.Process.HasExited || File.GetLastWriteTimeUtc(draft) > began, 2000);
            var hasFinished = victim.Process.WaitForExit(random.Next(aimsAtDraft ? 4 : 150));
            if (hasFinished)
                finished++;
            else
                killed++;
            victim.Process.Kill();
            victim.Finish();

            MmdbReader.Open(Installed, MmdbMode.Snapshot).Verify();
            var (grants, problems) = new TokenFile(Tokens).Read();
            Assert.Empty(problems);
            Assert.InRange(grants.Count, tokens, tokens + 1);
            tokens = grants.Count;
        }

        Wait.Note($"{killed} killed, {finished} finished");
        Assert.True(killed >= 10);
        Assert.Equal([0, 0], [Run("db", "update").Exit, Run("token", "generate", "--user", "bob").Exit]);

        byte[] RandomDatabase()
        {
            var padding = random.GetItems<byte>([.. "0123456789abcdef"u8], 2 << 20);
            return new DatabaseWriter().Add("1.0.0.0/8", padding).ToBytes();
        }
    }
}
