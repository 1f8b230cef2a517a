namespace FastGeo.Tests.Databases;

public sealed class BuiltInTests : Site
{
    [Fact]
    public void No_private_or_reserved_address_has_a_country() =>
        Assert.Equal("", Run("networks", "--where", "reserved country_code").Ok);

    [Fact]
    public void A_LAN_is_reserved_and_is_not_denied_with_Australia()
    {
        string[] local = ["192.168.1.1", "172.17.0.2", "2001:db8::1", "::ffff:192.168.1.1"];
        var policies = Folder.Write("policies.txt", "[shop]\ndeny country_code=AU,JP\ndefault allow");

        var answers = Run(["lookup", .. local]).Lines;
        var verdicts = Run(["policy", "check", "shop", .. local, "--policies", policies]).Lines;
        Assert.Equal(local.Length, answers.Count(line => line.Contains("address_reserved")));
        Assert.Equal(local.Length, verdicts.Count(line => line.Contains("allow")));
    }

    [Fact]
    public void An_override_may_still_place_a_LAN()
    {
        var offices = Folder.Write("offices.csv", "network,country_code\n192.168.0.0/16,DE");
        Assert.Equal("192.168.0.0/16", Run("networks", "--where", "reserved country_code", "--override", offices).Ok);
    }
}
