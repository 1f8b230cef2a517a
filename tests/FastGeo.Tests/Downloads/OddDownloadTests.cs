using System.Net;
using System.Net.Sockets;
using System.Text;
using FastGeo.Background;

namespace FastGeo.Tests.Downloads;

/// <summary>Downloads that are not what they seem, and proxies that ask for a login.</summary>
public sealed class OddDownloadTests : Site
{
    private readonly FileHost _host;

    public OddDownloadTests() => _host = Own(new FileHost());

    [Theory]
    [InlineData("gzip")]
    [InlineData("zip")]
    [InlineData("tar.gz")]
    public void A_gzip_inside_a_download_is_held_to_the_same_limit(string outer)
    {
        var inner = Packing.Gzip(new byte[64 << 20]);
        _host.Files["/city.mmdb"] =
            outer == "gzip" ? Packing.Gzip(inner) : Packing.Archive(outer, ("city.mmdb", inner));
        var outcome = Run("db", "update", "--db-url", $"{_host.Url}/city.mmdb");
        Assert.Equal(1, outcome.Exit);
        Assert.Contains("over its size limit", outcome.Error);
    }

    [Fact]
    public void A_database_that_was_packed_twice_is_still_installed()
    {
        _host.Files["/city.mmdb"] = Packing.Gzip(Packing.Gzip(Fixtures.City().ToBytes()));
        _ = Run("db", "update", "--db-url", $"{_host.Url}/city.mmdb").Ok;
        Assert.Contains("Linköping", Run("lookup", Fixtures.Address).Ok);
    }

    [Theory]
    [InlineData("NO PERMISSION for my-secret\n", "\"NO PERMISSION for ***\"")]
    [InlineData("""{"error":"Limit reached"}""", "\"Limit reached\"")]
    public void A_refusal_with_status_200_is_quoted_without_its_key(string body, string expected)
    {
        _host.Files["/city.mmdb"] = Encoding.UTF8.GetBytes(body);
        var outcome = Run("db", "update", "--db-url", $"{_host.Url}/city.mmdb?token=my-secret");
        Assert.Equal(1, outcome.Exit);
        Assert.Contains(expected, outcome.Error);
    }

    [Fact]
    public void MaxMinds_refusal_with_status_200_is_quoted_too()
    {
        _host.AnswerNextWith(200, "Your subscription has ended");
        Assert.Contains("\"Your subscription has ended\"", Run("db", "update", "--geoip-conf", SaveConf("")).Error);
    }

    [Theory]
    [InlineData("Proxy socks5://ann:se%3Acret@PROXY")]
    [InlineData("Proxy socks5://PROXY\nProxyUserPassword ann:se:cret")]
    public async Task A_SOCKS5_proxy_is_sent_its_login(string lines)
    {
        using var proxy = new TcpListener(IPAddress.Loopback, 0);
        proxy.Start();
        var login = BackgroundJobs.RunOnNewThread(() => ReadLogin(proxy));
        Run("db", "update", "--geoip-conf", SaveConf(lines.Replace("PROXY", $"{proxy.LocalEndpoint}")));
        Assert.Equal("ann se:cret", await login.WaitAsync(TimeSpan.FromSeconds(30)));
    }

    // RFC 1928 and RFC 1929, as far as the login.
    private static string ReadLogin(TcpListener proxy)
    {
        const byte WithPassword = 2;
        using var client = proxy.AcceptTcpClient();
        using var reader = new BinaryReader(client.GetStream());
        reader.ReadByte();
        if (!ReadCounted().Contains(WithPassword))
            return "no login was offered";

        reader.BaseStream.Write([5, WithPassword]);
        reader.ReadByte();
        var user = Encoding.UTF8.GetString(ReadCounted());
        return $"{user} {Encoding.UTF8.GetString(ReadCounted())}";

        byte[] ReadCounted() => reader.ReadBytes(reader.ReadByte());
    }

    private string SaveConf(string more) =>
        Folder.Write(
            "GeoIP.conf",
            $"AccountID 42\nLicenseKey my-secret\nEditionIDs GeoLite2-City\nHost {_host.Url}\nRetryFor 0s\n{more}"
        );
}
