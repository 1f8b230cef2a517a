namespace FastGeo.Tests.Cli;

public sealed class OutputTests
{
    [Fact]
    public void A_listing_ends_quietly_when_its_reader_has_had_enough()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "It needs a Linux pipe.");
        var outcome = Child.Run([
            "bash",
            "-o",
            "pipefail",
            "-c",
            "\"$@\" | head -1",
            "-",
            .. Child.FastGeo,
            "db",
            "networks",
            Repository.PathOf("src/FastGeo.Engine/BuiltIn/geo-whois-asn-country.mmdb.gz"),
        ]);
        Assert.Equal((0, 1, ""), (outcome.Exit, outcome.Lines.Length, outcome.Error));
    }
}
