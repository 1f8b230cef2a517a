namespace FastGeo.Tests.Databases;

public sealed class DatabaseFilesTests : Site
{
    [Fact]
    public void Of_a_folders_editions_the_newest_answers_and_named_files_keep_their_order()
    {
        var october = Folder.Write("dbs/a-2026-10.mmdb", Fixtures.Edition("October", 1));
        Folder.Write("dbs/b.mmdb", Fixtures.Edition("Another vendor", 99, "Other"));
        var november = Folder.Write("dbs/c-2026-11.mmdb", Fixtures.Edition("November", 31));
        Folder.Write("dbs/tables.zip", Packing.Archive("zip", ("blocks.csv", [1])));

        Assert.Equal(["c-2026-11", "b", "a-2026-10"], NamesOf(ServeWith("--db", Folder["dbs"])));
        Assert.Contains("November", Run("lookup", Fixtures.Address, "--db", Folder["dbs"]).Ok);
        Assert.Contains("October", Run("lookup", Fixtures.Address, "--db", october, "--db", november).Ok);
    }

    [Theory]
    [InlineData("zip")]
    [InlineData("tar.gz")]
    public void Every_database_of_an_archive_is_read(string kind)
    {
        var archive = Packing.Archive(
            kind,
            ("old/City.mmdb", Fixtures.Edition("Earlier", 1)),
            ("ASN.MMDB", Fixtures.Asn().ToBytes()),
            ("New.mmdb", Fixtures.Edition("Linköping", 2))
        );
        var path = Folder.Write($"dbs/all.{kind}", archive);
        var server = ServeWith("--db", Folder["dbs"]);
        Assert.Equal(["New", "ASN", "all"], NamesOf(server));
        Assert.Equal(Fixtures.Summary, server.Get(Fixtures.Lookup).Text);
        var verdicts = Run("db", "verify", path).Ok.Split('\n');
        Assert.Equal(3, verdicts.Length);
        Assert.All(verdicts, line => Assert.EndsWith("sampled addresses.", line));
    }

    [Fact]
    public void A_zip_whose_checksum_is_wrong_is_refused()
    {
        var zip = Packing.Archive("zip", ("City.mmdb", Fixtures.City().ToBytes()));
        var checksumInDirectory = zip.AsSpan().LastIndexOf("PK\u0001\u0002"u8) + 16;
        zip[checksumInDirectory]++;
        Assert.Contains("damaged or cut short", Run("db", "info", Folder.Write("bad.zip", zip)).Error);
    }

    private static IEnumerable<string> NamesOf(Server server) =>
        server.Get("/v1/databases").Json.AsArray().Select(database => $"{database!["name"]}");
}
