namespace FastGeo.Tests;

/// <summary>The library and the command must give the same bytes.</summary>
public sealed class EngineParityTests : Site
{
    [Theory]
    [InlineData(null, null)]
    [InlineData(PublicFiles.Databases, "databases")]
    [InlineData(PublicFiles.VendorSamples, "ipinfo")]
    public async Task The_engine_gives_the_summaries_of_the_lookup_command(string? variable, string? folder)
    {
        string[] files = variable is null
            ? [""]
            : Directory.GetFiles(
                Path.Join(PublicFiles.In(variable), folder),
                variable == PublicFiles.Databases ? "Geo*Test.mmdb" : "*.mmdb"
            );
        Assert.NotEmpty(files);
        foreach (var file in files)
        {
            await using var geo = await GeoEngine.OpenAsync(file == "" ? new() : new() { Databases = { file } });
            var addresses = geo
                .Current.Databases.All[0]
                .Reader.Networks()
                .Take(200)
                .Select(each => $"{each.Address}")
                .ToArray();

            var lines = Run([
                "lookup",
                .. addresses,
                "--lang",
                "de",
                .. file == "" ? [] : (string[])["--db", file],
            ]).Lines;

            Assert.NotEmpty(lines);
            Assert.Equal(lines, addresses.Select(address => geo.Lookup(address, "de")?.ToString()));
        }
    }
}
