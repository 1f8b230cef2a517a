using System.Text;

namespace FastGeo.Tests.Reloading;

/// <summary>A file that does not fit in memory is a fault like any other, with its name and its count.</summary>
public sealed class OutOfMemoryTests : Site
{
    public OutOfMemoryTests()
    {
        Needs.NativeBinary();

        // 24 MB, in hex.
        Variables["DOTNET_GCHeapHardLimit"] = "1800000";

        // So small a heap would use up its address range, and .NET 10 can crash at the end of that:
        // https://github.com/dotnet/runtime/issues/129681.
        Variables["DOTNET_GCRegionRange"] = "40000000";
    }

    private static byte[] LargeTable =>
        Encoding.ASCII.GetBytes(
            "network,site\n" + string.Concat(Fixtures.Million.Select(address => $"{address},{address}\n"))
        );

    [Fact]
    public void In_a_reload_it_is_counted_and_a_good_file_that_changed_with_it_is_loaded()
    {
        var own = Folder.Write("own.csv", "network,site\n10.0.0.0/8,lab");
        var server = Serve("--override", own, "--cache-mb", "1");
        var city = Fixtures.City("Newer").ToBytes();
        Swap(own, LargeTable);
        Swap(City, city);

        Wait.Until(() => server.Get($"{Fixtures.Lookup}/city").Text == "Newer\n", "the good file is loaded");
        Assert.Equal(1, server.Metric("fastgeo_database_reload_failures_total"));
        Assert.Contains("own.csv: there is not enough memory", server.Log);
        Assert.Equal("lab\n", server.Get("/v1/lookup/10.0.0.1/custom.site").Text);
    }

    [Fact]
    public void In_the_first_verification_it_ends_the_server()
    {
        // The verifier copies each text, and this one is larger than the whole heap of 14 MB.
        Variables["DOTNET_GCHeapHardLimit"] = "E00000";
        var writer = new DatabaseWriter().Add("1.0.0.0/8", new string('x', 16 << 20));
        var outcome = Run(
            "serve",
            "--listen",
            "http://127.0.0.1:0",
            "--db",
            writer.Save(Folder["large.mmdb"]),
            "--cache-mb",
            "1"
        );
        Assert.Equal(1, outcome.Exit);
        Assert.EndsWith("large.mmdb: there is not enough memory to load it.", outcome.Error.TrimEnd());
    }

    [Theory]
    [InlineData("lookup 1.1.1.1 --override")]
    [InlineData("db build OUTPUT")]
    public void A_command_names_the_file(string command)
    {
        var arguments = command.Split(' ').Select(word => word == "OUTPUT" ? Folder["built.mmdb"] : word);
        var outcome = Run([.. arguments, Folder.Write("own.csv", LargeTable)]);
        Assert.Equal(1, outcome.Exit);
        Assert.EndsWith("own.csv: there is not enough memory to load it.", outcome.Error.TrimEnd());
    }

    [Fact]
    public void Counting_too_many_different_values_names_the_input()
    {
        // 64 MB, of which the cache takes 40.
        Variables["DOTNET_GCHeapHardLimit"] = "4000000";
        var outcome = Run(
            "enrich",
            Folder.Write("log.csv", LargeTable),
            "--db",
            City,
            "--column",
            "site",
            "--count",
            "ip"
        );
        Assert.Equal(1, outcome.Exit);
        Assert.EndsWith(
            "log.csv: there is not enough memory to count so many different values.",
            outcome.Error.TrimEnd()
        );
    }
}
