using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;

namespace FastGeo.Tests.Downloads;

/// <summary>Which file a URL goes to, and when it is fetched.</summary>
public sealed class UrlDownloadTests : Site
{
    private const string Permalink = "/geoip/databases/GeoLite2-City/download";

    private static readonly string ThisMonth = $"{DateTime.UtcNow:yyyy-MM}";
    private static readonly string LastMonth = $"{DateTime.UtcNow.AddMonths(-1):yyyy-MM}";

    private readonly FileHost _host;

    public UrlDownloadTests() => _host = Own(new FileHost());

    private IEnumerable<string> Installed =>
        Directory
            .GetFiles(Folder["data"], "*.mmdb")
            .Select(path => Path.GetFileName(path))
            .Order(StringComparer.Ordinal);

    private string ServedCity => Run("lookup", Fixtures.Address, "--fields", "city").Ok.Split('"')[3];

    [Fact]
    public void A_later_months_URL_wins_and_the_earlier_file_is_kept_with_a_warning()
    {
        _host.Files["/city-2026-10.mmdb"] = Fixtures.Edition("October", 1);
        _host.Files["/city-2026-11.mmdb"] = Fixtures.Edition("November", 31);
        Assert.DoesNotContain("warn", Update($"{_host.Url}/city-2026-10.mmdb"));
        Assert.Matches("warn: .*city-2026-10.mmdb", Update($"{_host.Url}/city-2026-11.mmdb"));
        Assert.Equal("November", ServedCity);

        var server = ServeWith("--db-url", $"{_host.Url}/city-2026-11.mmdb");
        Wait.Until(() => server.Log.Contains("download_left_behind"), "the server warns too");
        Assert.Matches("download_left_behind.*city-2026-10.mmdb", server.Log);
    }

    [Theory]
    [InlineData(null)]
    [InlineData("<html>Not yet</html>")]
    public void Last_month_stands_in_until_this_months_file_is_out(string? placeholder)
    {
        var url = $"{_host.Url}/city-{{YYYY-MM}}.mmdb.gz";
        _host.Files[$"/city-{LastMonth}.mmdb.gz"] = Packing.Gzip(Fixtures.Edition("Last", 1));
        if (placeholder is not null)
            _host.Files[$"/city-{ThisMonth}.mmdb.gz"] = Encoding.UTF8.GetBytes(placeholder);
        Assert.Matches("(?s)updated.*up to date", Update(url) + Update(url));
        Assert.Equal("Last", ServedCity);

        _host.Files[$"/city-{ThisMonth}.mmdb.gz"] = Packing.Gzip(Fixtures.Edition("This", 31));
        Update(url);
        _host.Files.TryRemove($"/city-{ThisMonth}.mmdb.gz", out _);
        Assert.Equal(1, Run("db", "update", "--db-url", url).Exit);
        Assert.Equal("This", ServedCity);
        Assert.Equal(["city.mmdb"], Installed);
    }

    [Theory]
    [InlineData($"http://42:KEY@HOST{Permalink}?suffix=tar.gz", "^GeoLite2-City.mmdb$")]
    [InlineData($"http://HOST{Permalink}s/?file=DB1&token=KEY", @"^127\.0\.0\.1-[0-9a-f]{8}.mmdb$")]
    public void A_new_key_keeps_the_one_file_and_costs_no_download(string url, string name)
    {
        _host.Files[Permalink] = Packing.Gzip(Packing.Tar(Fixtures.Edition("First", 1)));
        _host.Files[Permalink + "s/"] = _host.Files[Permalink];
        url = url.Replace("HOST", _host.Authority);
        Update(url.Replace("KEY", "old-key"));
        Update(url.Replace("KEY", "new-key"));
        Assert.Matches(name, Assert.Single(Installed));
        Assert.Equal(["GET", "HEAD"], _host.Requests.Select(request => request.Split(' ')[0]));
    }

    [Theory]
    [InlineData("old-key")]
    [InlineData("new-key")]
    public void A_file_that_version_1_1_named_after_its_key_keeps_that_name(string key)
    {
        var url = $"http://42:old-key@{_host.Authority}{Permalink}?suffix=tar.gz";
        var digest = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(url)));
        var name = $"127.0.0.1-{digest[..8]}";
        Folder.Write($"data/{name}.mmdb", Fixtures.Edition("First", 1));
        Folder.Write(
            $"data/.{name}.update.json",
            $$"""{"checked":"2026-01-01T00:00:00+00:00","failures":0,"not_before":"0001-01-01T00:00:00+00:00","source":"{{digest}}","etag":"\"a\"","last_modified":null}"""
        );

        _host.Files[Permalink] = Packing.Gzip(Packing.Tar(Fixtures.Edition("Second", 2)));
        Assert.DoesNotContain("warn", Update(url.Replace("old-key", key)));
        Assert.Equal([$"{name}.mmdb"], Installed);
        Assert.Contains("Second", ServeWith().Get($"/v1/databases/{name}/records/{Fixtures.Address}").Text);
    }

    [Theory]
    [InlineData(403)]
    [InlineData(501)]
    public void A_server_that_takes_no_HEAD_is_asked_with_a_GET(int status)
    {
        _host.Files["/a.mmdb"] = Fixtures.Edition("First", 1);
        Update($"{_host.Url}/a.mmdb");
        _host.AnswerNextWith(status);
        Assert.Contains("up to date", Update($"{_host.Url}/a.mmdb"));
        Assert.Equal(["GET /a.mmdb", "HEAD /a.mmdb", "GET /a.mmdb"], _host.Requests);
    }

    [Fact]
    public void A_mirror_that_goes_back_to_an_older_build_gets_a_warning()
    {
        _host.Files["/a.mmdb"] = Fixtures.Edition("Newer", 9);
        Update($"{_host.Url}/a.mmdb");
        _host.Files["/a.mmdb"] = Fixtures.Edition("Older", 1);
        Assert.Matches("warn: .*a.mmdb has gone back from the build of 2023-11-23", Update($"{_host.Url}/a.mmdb"));
    }

    [Theory]
    [InlineData("zip")]
    [InlineData("tar.gz")]
    public void All_databases_of_an_archive_are_installed_together_or_not_at_all(string kind)
    {
        var url = $"{_host.Url}/all.{kind}";
        Offer(Fixtures.Edition("Linköping", 1), Fixtures.Asn().ToBytes());
        Update(url);
        Assert.Equal(["all.mmdb", "all_ASN.mmdb"], Installed);
        Assert.DoesNotContain("warn", Update(url));

        Offer(Fixtures.Edition("Second", 2), Fixtures.Asn().ToBytes()[..^30]);
        Assert.Contains("not a sound database", Run("db", "update", "--db-url", url).Error);
        Offer(Fixtures.Edition("Second", 2), new byte[200 << 20]);
        Assert.Contains("size limit", Run("db", "update", "--db-url", url).Error);
        Assert.Equal(Fixtures.Summary, Run("lookup", Fixtures.Address).Ok);

        void Offer(byte[] first, byte[] second) =>
            _host.Files[$"/all.{kind}"] = Packing.Archive(kind, ("City.mmdb", first), ("../ASN.mmdb", second));
    }

    [Fact]
    public void Free_data_is_DB_IPs_two_files_of_the_month()
    {
        Needs.Linux();
        _ = Fixtures.Tls(Folder, port: 0, name: "download.db-ip.com");
        var proxy = Own(new FileHost(X509Certificate2.CreateFromPemFile(Folder["cert.pem"], Folder["key.pem"])));
        proxy.Files[$"/free/dbip-city-lite-{ThisMonth}.mmdb.gz"] = Packing.Gzip(Fixtures.Edition("Linköping", 1));
        proxy.Files[$"/free/dbip-asn-lite-{LastMonth}.mmdb.gz"] = Packing.Gzip(Fixtures.Asn().ToBytes());
        Variables["HTTPS_PROXY"] = proxy.Url;
        Variables["SSL_CERT_FILE"] = Folder["cert.pem"];

        var server = ServeWith("--free-data");
        Wait.Until(() => server.Get("/readyz").Status == 200, "the server is ready");
        Assert.Equal(Fixtures.Summary, server.Get(Fixtures.Lookup).Text);
        Assert.Equal(["dbip-asn-lite.mmdb", "dbip-city-lite.mmdb"], Installed);

        Variables["FASTGEO_FREE_DATA"] = "true";
        Assert.Contains("dbip-city-lite: up to date", Run("db", "update").Error);
    }

    // Returns the messages of an update that must succeed.
    private string Update(string url)
    {
        var outcome = Run("db", "update", "--db-url", url);
        Assert.True(outcome.Exit == 0, outcome.Error);
        return outcome.Error;
    }
}
