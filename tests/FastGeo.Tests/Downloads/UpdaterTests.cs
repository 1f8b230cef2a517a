using Microsoft.AspNetCore.Http;

namespace FastGeo.Tests.Downloads;

/// <summary>Downloads that go wrong, and a server's start around them.</summary>
public sealed class UpdaterTests : Site
{
    private readonly FileHost _host;
    private readonly string _url;

    public UpdaterTests()
    {
        _host = Own(new FileHost());
        _host.Files["/a.mmdb"] = Fixtures.City().ToBytes();
        _url = $"{_host.Url}/a.mmdb";
    }

    [Fact]
    public void A_502_and_a_download_that_breaks_off_are_tried_again()
    {
        _host.AnswerNextWith(502);
        _host.Mishaps.Enqueue(context =>
        {
            context.Response.ContentLength = 1000;
            return context.Response.WriteAsync("half");
        });
        var outcome = Run("db", "update", "--db-url", _url);
        Assert.Matches("(?s)502.*Trying again in 0.5 s.*broke off.*updated", outcome.Error);
        Assert.Equal(0, outcome.Exit);
    }

    [Theory]
    [InlineData("0", 502)]
    [InlineData("1m", 404)]
    [InlineData("1m", 429)]
    public void RetryFor_0_and_a_lasting_refusal_get_one_try(string retryFor, int status)
    {
        Variables["GEOIPUPDATE_RETRY_FOR"] = retryFor;
        _host.AnswerNextWith(status);
        Assert.Equal(1, Run("db", "update", "--db-url", _url).Exit);
        Assert.Single(_host.Requests);
    }

    [Theory]
    [InlineData(
        "Not available\r\nin your country (my-key, hunter2)",
        "451: \"Not available in your country (***, ***)\""
    )]
    [InlineData("""{"code":"X","error":"Key AbCdEf0123456789xyz is barred"}""", "451: \"Key *** is barred\"")]
    [InlineData("<html>hunter2</html>", "451. Nothing")]
    public void A_refusals_reason_is_shown_without_secrets(string body, string expected)
    {
        _host.AnswerNextWith(451, body);
        Assert.Contains(
            expected,
            Run("db", "update", "--db-url", $"http://42:hunter2@{_host.Authority}/a.mmdb?t=my-key").Error
        );
    }

    [Theory]
    [InlineData("cut short")]
    [InlineData("damaged, and large")]
    public void A_damaged_download_does_not_stop_the_start_and_is_fetched_again(string kind)
    {
        _ = Run("db", "update", "--db-url", _url).Ok;
        var large = new DatabaseWriter().Add("2.0.0.0/8", new byte[5 << 20]).Add("1.0.0.0/8", new Raw(0, 200));
        Folder.Write("data/a.mmdb", kind == "cut short" ? _host.Files["/a.mmdb"][..500] : large.ToBytes());

        var server = ServeWith("--db-url", _url);
        Wait.Until(() => server.Get("/readyz").Status == 200, "the server is ready");
        Assert.Equal("Linköping", server.Get(Fixtures.Lookup)["city"]);
        Assert.Contains("database_damaged", server.Log);
    }

    [Theory]
    [InlineData(200, "Linköping")]
    [InlineData(404, null)]
    public void A_first_start_is_ready_when_its_first_attempt_has_ended(int status, string? city)
    {
        var mayAnswer = new TaskCompletionSource();
        _host.Mishaps.Enqueue(async context =>
        {
            await mayAnswer.Task;
            context.Response.StatusCode = status;
            await context.Response.Body.WriteAsync(_host.Files["/a.mmdb"]);
        });
        var server = ServeWith("--db-url", _url);
        Wait.Until(() => !_host.Requests.IsEmpty, "the download has begun");
        var early = server.Get("/readyz").Verdict;
        mayAnswer.SetResult();
        Assert.Equal("503 unavailable", early);

        Wait.Until(() => server.Get("/readyz").Status == 200, "the server is ready");
        Assert.Equal(city, server.Get(Fixtures.Lookup)["city"]);
    }

    [Fact]
    public void A_folder_that_cannot_be_written_stops_only_its_own_download()
    {
        UseMaxMind(folder: Path.Join(Folder.Write("a-file", ""), "below"));
        var outcome = Run("db", "update", "--db-url", _url);
        Assert.Matches("(?s)GeoLite2-City: cannot write in .*below.*a: updated", outcome.Error);
        Assert.Equal(1, outcome.Exit);

        File.Delete(Folder["data/a.mmdb"]);
        var server = ServeWith("--db-url", _url);
        Wait.Until(() => server.Get(Fixtures.Lookup)["city"] == "Linköping", "the other download is served");
    }

    [Fact]
    public void The_file_and_folder_that_geoipupdates_variables_name_are_used()
    {
        UseMaxMind(Folder["GeoIP"]);
        _ = Run("db", "update").Ok;
        Assert.Contains("Linköping", Run("lookup", Fixtures.Address).Ok);
        if (!OperatingSystem.IsWindows())
            Assert.Equal("750", Convert.ToString((int)File.GetUnixFileMode(Folder["GeoIP"]), 8));

        Variables.Clear();
        Variables["GEOIPUPDATE_DB_DIR"] = Folder["GeoIP"];
        Assert.Contains("Linköping", Run("lookup", Fixtures.Address).Ok);
        Assert.Equal("Linköping", ServeWith().Get(Fixtures.Lookup)["city"]);
    }

    [Fact]
    public void The_frequency_of_geoipupdate_sets_the_schedule()
    {
        _ = Run("db", "update", "--db-url", _url).Ok;
        Folder.Write("data/.a.update.json", $$"""{"checked":"{{DateTimeOffset.UtcNow.AddHours(-3):O}}"}""");
        Variables["GEOIPUPDATE_FREQUENCY"] = "2";
        var server = ServeWith("--db-url", _url);
        Wait.Until(() => server.Log.Contains("update_checked"), "the check, due after two hours, is made", seconds: 30);
    }

    [Fact]
    public void A_download_shows_its_progress_on_a_terminal()
    {
        var script = Needs.Program("script");
        _host.Mishaps.Enqueue(async context =>
        {
            context.Response.ContentLength = 3_000_000;
            for (var part = 0; part < 30; part++)
            {
                await context.Response.Body.WriteAsync(new byte[100_000]);
                await Task.Delay(30);
            }
        });
        var command = $"'{Child.FastGeo[0]}' db update --db-url {_url} --data-dir '{Folder["data"]}'";
        Assert.Matches(@"\ra: \d\.\d of 3\.0 MB", Child.Run(script, "-qc", command, "/dev/null").Out);
    }

    private void UseMaxMind(string folder)
    {
        var host = Own(new UpdateHost());
        var conf =
            $"AccountID 42\nLicenseKey {UpdateHost.Key}\nEditionIDs GeoLite2-City\nHost {host.Url}\nDatabaseDirectory {folder}";
        Variables["GEOIPUPDATE_CONF_FILE"] = Folder.Write("GeoIP.conf", conf);
    }
}
