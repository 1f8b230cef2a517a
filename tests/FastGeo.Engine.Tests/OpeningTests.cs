using FastGeo.Mmdb;

namespace FastGeo.Engine.Tests;

public sealed class OpeningTests : EngineTest
{
    [Theory]
    [InlineData("missing", "no such file")]
    [InlineData("page", "HTML")]
    [InlineData("large and damaged", "damaged at byte")]
    [InlineData("gzip without its checksum", "cut short")]
    [InlineData("override", "No header names a column of networks")]
    [InlineData("policies", "line 2")]
    public async Task A_bad_file_is_named_with_its_cause(string kind, string cause)
    {
        var content = kind switch
        {
            "large and damaged" => new DatabaseWriter()
                .Add("2.0.0.0/8", new byte[5 << 20])
                .Add("1.0.0.0/8", new Raw(0, 200))
                .ToBytes(),
            "gzip without its checksum" => Packing.Gzip(CityNamed("London"))[..^8],
            "policies" => [.. "[shop]\nalow is_tor"u8],
            _ => [.. "<html>a,b</html>"u8],
        };
        var path = kind == "missing" ? Folder["bad"] : Folder.Write("bad", content);
        GeoOptions options = kind switch
        {
            "override" => new() { Overrides = { path } },
            "policies" => new() { PolicyFile = path },
            _ => new() { Databases = { path } },
        };

        var error = await Assert.ThrowsAsync<GeoException>(() => GeoEngine.OpenAsync(options));

        Assert.StartsWith(path, error.Message);
        Assert.Contains(cause, error.Message);
    }

    [Fact]
    public async Task A_wrong_option_is_named()
    {
        (GeoOptions Options, string Name)[] cases =
        [
            (new() { Databases = { "" } }, "Databases"),
            (new() { Overrides = { null! } }, "Overrides"),
            (new() { PolicyFile = " " }, "PolicyFile"),
            (new() { DatabaseUrls = { "ftp://example.com/a.mmdb" } }, "DatabaseUrls"),
            (new() { DatabaseMode = MmdbMode.File }, "DatabaseMode"),
            (new() { CacheMegabytes = -1 }, "CacheMegabytes"),
            (new() { UpdateInterval = TimeSpan.Zero }, "UpdateInterval"),
        ];
        foreach (var (options, name) in cases)
        {
            var error = await Assert.ThrowsAsync<GeoException>(() => GeoEngine.OpenAsync(options));
            Assert.StartsWith($"GeoOptions.{name} must", error.Message);
        }
    }

    [Fact]
    public void Gzip_is_refused_wherever_it_is_cut_and_read_whole_with_members_or_padding()
    {
        var database = CityNamed("London");
        var packed = Packing.Gzip(database);
        for (var length = 3; length < packed.Length; length++)
        {
            Assert.Contains(
                "cut short",
                Assert.Throws<MmdbFormatException>(() => MmdbReader.Open(packed.AsMemory(0, length))).Message
            );
        }

        byte[][] whole =
        [
            packed,
            [.. packed, .. new byte[512]],
            [.. Packing.Gzip(database[..99]), .. Packing.Gzip(database[99..])],
        ];
        Assert.All(whole, file => Assert.True(MmdbReader.Open(file).Lookup(Address).Found));
    }

    [Fact]
    public async Task Opening_waits_for_the_first_download_and_needs_none_the_next_time()
    {
        using var publisher = new Publisher();
        var options = new GeoOptions { DatabaseUrls = { publisher.Url }, DataDirectory = Folder["data"] };

        var opening = GeoEngine.OpenAsync(options);
        using var connection = await publisher.AnswerAsync(CityNamed("Leeds"));
        await using var first = await opening;
        await using var second = await GeoEngine.OpenAsync(options);

        Assert.Equal(("Leeds", "Leeds"), (first.Lookup(Address)?.City, second.Lookup(Address)?.City));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(100)]
    public async Task Cancelling_ends_a_download_that_hangs_and_the_next_opening_tries_at_once(int bytesSent)
    {
        using var publisher = new Publisher();
        using var cancellation = new CancellationTokenSource();
        var options = new GeoOptions
        {
            DatabaseUrls = { publisher.Url },
            DataDirectory = Folder["data"],
            Logger = Log,
        };

        var opening = GeoEngine.OpenAsync(options, cancellation.Token);
        using var hanging = await publisher.AnswerAsync(CityNamed("Leeds"), bytesSent);
        await cancellation.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => opening.WaitAsync(TimeSpan.FromSeconds(30)));
        Assert.Empty(Log.Text);

        opening = GeoEngine.OpenAsync(options);
        using var connection = await publisher.AnswerAsync(CityNamed("York"));
        await using var geo = await opening;
        Assert.Equal("York", geo.Lookup(Address)?.City);
    }

    [Fact]
    public async Task A_data_folder_is_not_made_unless_something_is_downloaded()
    {
        await using var geo = await GeoEngine.OpenAsync(new() { DataDirectory = Folder["data"] });
        Assert.Equal("GB", geo.Lookup(Address)?.CountryCode);
        Assert.False(Directory.Exists(Folder["data"]));
    }
}
