using FastGeo.Downloads;

namespace FastGeo.Fuzz;

/// <summary><c>GeoIP.conf</c>: it gives usable settings, or a message that does not repeat the key.</summary>
internal sealed class GeoIpConfTarget : Target
{
    private const string Key = "licence-key-secret";

    public override IEnumerable<byte[]> Seeds =>
        Utf8(
            $"# mine\nAccountID 42\nLicenseKey {Key}\nEditionIDs GeoLite2-City GeoLite2-ASN\nRetryFor 5m\n",
            $"UserId 42\r\nLicenseKey {Key}\r\nProductIds a\r\nHost http://[::1]:1/a\r\nDatabaseDirectory /a\r\n"
                + "Proxy socks5://u:p@127.0.0.1:1\r\nProxyUserPassword a:b"
        );

    public override void Check(byte[] input)
    {
        try
        {
            var conf = GeoIpConf.Parse("GeoIP.conf", input, environment: _ => null);
            var account = conf.Account!;
            Require(
                account.Editions.Length > 0 && account.Editions.All(edition => Path.GetFileName(edition) == edition)
            );
            Require(account.Host.Scheme is "http" or "https");
            Require(Path.GetFullPath(conf.Folder ?? ".").Length > 0);
        }
        catch (FailureException fault)
        {
            Require(!fault.Message.Contains(Key));
        }
    }
}
