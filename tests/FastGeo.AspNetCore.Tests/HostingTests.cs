using Microsoft.AspNetCore.HttpOverrides;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;

namespace FastGeo.AspNetCore.Tests;

public sealed class HostingTests : Site
{
    [Fact]
    public async Task GetGeo_looks_the_caller_up_once_and_knows_nothing_of_a_caller_with_no_address()
    {
        Builder.Services.AddFastGeo();
        App.MapGet("/", (HttpContext http) => $"{http.GetGeo()?.City} {ReferenceEquals(http.GetGeo(), http.GetGeo())}");
        await App.StartAsync();

        Assert.Equal("200 London True", await GetAsync("/", London));
        Assert.Equal("200 Berlin True", await GetAsync("/", Berlin));
        Assert.Equal("200  True", await GetAsync("/", "9.9.9.9"));
        Assert.Equal("200  True", await GetAsync("/", caller: null));
    }

    [Fact]
    public async Task A_lookup_of_the_proxy_is_not_taken_for_the_visitor()
    {
        Builder.Services.AddFastGeo();
        App.Use((http, next) => http.GetGeo() is null ? next(http) : throw new InvalidOperationException());
        App.UseForwardedHeaders(new() { ForwardedHeaders = ForwardedHeaders.XForwardedFor });
        App.MapGet("/", (HttpContext http) => http.GetGeo()?.City);
        await App.StartAsync();

        Assert.Equal("200 London", await GetAsync("/", "127.0.0.1", forwardedFor: London));
    }

    [Fact]
    public async Task Every_relative_path_starts_at_the_content_root_whether_from_configuration_or_code()
    {
        Root.Write("offices.csv", "network,site\n81.2.69.0/24,Soho\n");
        Root.Write("partners.txt", "81.2.69.0/24\n");
        Builder.Configuration["FastGeo:Lists"] = "partners=partners.txt";
        Builder.Configuration["FastGeo:DataDirectory"] = "data";
        Builder.Services.AddFastGeo().AddFastGeo(options => options.Overrides.Add("offices.csv"));
        await App.StartAsync();

        var record = App.Services.GetRequiredService<GeoEngine>().Lookup(London)!;
        Assert.Equal(("London", "Soho", "partners"), (record.City, record.Custom["site"], record.Lists.Single()));

        var options = App.Services.GetRequiredService<IOptions<GeoOptions>>().Value;
        Assert.Equal([Root["city.mmdb"]], options.Databases);
        Assert.Equal(Root["data"], options.DataDirectory);
    }

    [Fact]
    public void Every_public_option_but_the_logger_is_read_from_the_configuration()
    {
        var settings = new Dictionary<string, string>
        {
            ["Databases"] = "a.mmdb",
            ["Overrides"] = "a.csv",
            ["Lists"] = "tor",
            ["DatabaseUrls"] = "http://127.0.0.1/a.mmdb",
            ["PolicyFile"] = "a.txt",
            ["DataDirectory"] = "data",
            ["GeoIpConfFile"] = "GeoIP.conf",
            ["FreeData"] = "True",
            ["CacheMegabytes"] = "5",
            ["UpdateInterval"] = "06:00:00",
            ["DatabaseMode"] = "Map",
        };
        Builder.Configuration["FastGeo:Databases:0"] = "";
        foreach (var (key, value) in settings)
            Builder.Configuration[$"fastgeo:{key.ToUpperInvariant()}"] = value;
        Builder.Services.AddFastGeo();

        var options = App.Services.GetRequiredService<IOptions<GeoOptions>>().Value;
        Assert.All(
            typeof(GeoOptions).GetProperties().Where(property => property.Name != nameof(GeoOptions.Logger)),
            property =>
            {
                var value = property.GetValue(options);
                Assert.Equal(settings[property.Name], value is IList<string> list ? list.Single() : $"{value}");
            }
        );
    }

    [Theory]
    [InlineData("Database", "city.mmdb", "FastGeo:Database is not an option. Did you mean Databases?")]
    [InlineData("Colour", "red", "The options are Databases, Overrides,")]
    [InlineData("Databases", "other.mmdb", "FastGeo:Databases is both one value and a list.")]
    [InlineData("Lists:0:Name", "tor", "FastGeo:Lists:0 must be one value")]
    [InlineData("FreeData", "yes", "FastGeo:FreeData must be true or false.")]
    [InlineData("UpdateInterval", "24", "FastGeo:UpdateInterval must be a time such as 06:00:00")]
    [InlineData("UpdateInterval", "24:00:00", "1.00:00:00 for a day")]
    [InlineData("PolicyFile:0", "other.txt", "FastGeo:PolicyFile must be one value")]
    [InlineData("DatabaseMode", "Fast", "must be Auto, Snapshot or Map.")]
    [InlineData("CacheMegabytes", "-1", "CacheMegabytes must be from 0 to 65535.")]
    [InlineData("Lists:0", "torr", "Did you mean \"tor\"?")]
    [InlineData("Databases:0", "missing.mmdb", "missing.mmdb")]
    [InlineData("Databases:0", "policies.txt", "policies.txt")]
    [InlineData("PolicyFile", "missing.txt", "missing.txt")]
    public async Task A_wrong_option_or_a_bad_file_stops_the_start(string key, string value, string message)
    {
        Builder.Configuration[$"FastGeo:{key}"] = value;
        Builder.Services.AddFastGeo();
        Assert.Contains(message, await StartErrorAsync());
    }

    [Fact]
    public async Task A_hosted_service_that_was_added_earlier_can_use_the_engine_until_it_is_disposed()
    {
        Builder.Services.AddSingleton<Early>().AddHostedService(services => services.GetRequiredService<Early>());
        Builder.Services.AddFastGeo();
        var early = App.Services.GetRequiredService<Early>();
        await App.StartAsync();
        await App.StopAsync();
        Assert.Equal(["London", "London"], early.Cities);

        var engine = App.Services.GetRequiredService<GeoEngine>();
        await App.DisposeAsync();
        Assert.Throws<ObjectDisposedException>(() => engine.Lookup(London));
    }

    [Fact]
    public async Task Health_is_degraded_from_a_refused_file_until_a_good_one_replaces_it()
    {
        Builder.Services.AddFastGeo().AddHealthChecks().AddFastGeo("ready");
        await App.StartAsync();
        Assert.Equal("Healthy: Using city.", Health());

        var good = File.ReadAllBytes(Root["city.mmdb"]);
        File.Move(Root.Write("next", "<html>Not found</html>"), Root["city.mmdb"], overwrite: true);
        Wait.Until(() => Health() == "Degraded: The latest city.mmdb was refused. Using city.", "health is degraded");
        Assert.Contains("FastGeo database_reload_failed", Log);

        File.Move(Root.Write("next", good), Root["city.mmdb"], overwrite: true);
        Wait.Until(() => Health().StartsWith("Healthy", StringComparison.Ordinal), "health is back");
    }

    [Fact]
    public async Task Health_is_degraded_while_a_download_is_missing()
    {
        var empty = WebApplication.CreateSlimBuilder([
            "--urls",
            "http://127.0.0.1:0",
            "--Logging:LogLevel:Default",
            "None",
        ]);
        await using var publisher = empty.Build();
        await publisher.StartAsync();

        Builder.Configuration["FastGeo:Databases:0"] = "";
        Builder.Configuration["FastGeo:DatabaseUrls"] = $"{publisher.Urls.Single()}/vendor.mmdb";
        Builder.Configuration["FastGeo:Lists"] = $"partners={publisher.Urls.Single()}/partners.txt";
        Builder.Configuration["FastGeo:DataDirectory"] = "data";
        Builder.Services.AddFastGeo().AddHealthChecks().AddFastGeo("ready");
        await App.StartAsync();

        Assert.Matches(
            "^Degraded: vendor.* has not been downloaded. The list partners has not been downloaded.",
            Health()
        );
    }

    private string Health()
    {
        var checks = App.Services.GetRequiredService<HealthCheckService>();
        var entry = checks.CheckHealthAsync(check => check.Tags.Contains("ready")).Result.Entries["fastgeo"];
        return $"{entry.Status}: {entry.Description}";
    }

    private sealed class Early(GeoEngine engine) : IHostedService
    {
        public List<string?> Cities { get; } = [];

        public Task StartAsync(CancellationToken cancellationToken) => LookUp();

        public Task StopAsync(CancellationToken cancellationToken) => LookUp();

        private Task LookUp()
        {
            Cities.Add(engine.Lookup(London)?.City);
            return Task.CompletedTask;
        }
    }
}
