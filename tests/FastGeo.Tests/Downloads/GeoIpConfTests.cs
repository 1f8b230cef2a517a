using System.Text;
using FastGeo.Downloads;

namespace FastGeo.Tests.Downloads;

public sealed class GeoIpConfTests
{
    [Theory]
    [InlineData("Host socks5://127.0.0.1:1", "Host must be")]
    [InlineData("DatabaseDirectory /a\0b", "control character")]
    [InlineData("Proxy socks5:/a://b", "Proxy setting is not a host")]
    [InlineData("RetryFor 5", "RetryFor must be")]
    public void A_setting_that_could_not_be_used_is_refused_with_its_name(string line, string cause) =>
        Assert.Contains(cause, Assert.Throws<FailureException>(() => Parse(line)).Message);

    [Theory]
    [InlineData("0", 0)]
    [InlineData("300ms", 0.3)]
    [InlineData("1.5h", 5400)]
    [InlineData("2m45s", 165)]
    public void RetryFor_is_a_duration_as_Go_writes_it(string text, double seconds) =>
        Assert.Equal(TimeSpan.FromSeconds(seconds), Parse($"RetryFor {text}").RetryFor);

    private static GeoIpConf Parse(string line) =>
        GeoIpConf.Parse("GeoIP.conf", Encoding.UTF8.GetBytes($"AccountID 1\nLicenseKey k\nEditionIDs A\n{line}"), _ =>
            null
        );
}
