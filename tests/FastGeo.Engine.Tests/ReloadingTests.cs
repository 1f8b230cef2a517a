using FastGeo.Reloading;
using Microsoft.Extensions.Time.Testing;

namespace FastGeo.Engine.Tests;

public sealed class ReloadingTests : EngineTest
{
    private readonly FakeTimeProvider _clock = new();

    [Fact]
    public async Task A_replaced_file_is_followed_under_load_and_another_engine_is_not_touched()
    {
        var other = Folder.Write("other.mmdb", CityNamed("Bath"));
        await using var geo = await GeoEngine.OpenAsync(new() { Databases = { City } });
        await using var neighbour = await GeoEngine.OpenAsync(new() { Databases = { other } });

        Swap(City, CityNamed("Leeds"));
        Wait.Until(LookUpMany, "the new file answers");
        await geo.DisposeAsync();
        Swap(other, CityNamed("York"));
        Wait.Until(() => neighbour.Lookup(Address)?.City == "York", "the other engine goes on reloading");

        bool LookUpMany()
        {
            Parallel.For(0, 1000, _ =>
                Assert.Matches(
                    "^(London|Leeds) Bath$",
                    $"{geo.Lookup(Address)?.City} {neighbour.Lookup(Address)?.City}"
                )
            );
            return geo.Lookup(Address)?.City == "Leeds";
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_bad_reload_is_logged_and_keeps_the_last_good_state_even_if_the_logger_throws(bool throws)
    {
        Log.Throws = throws;
        await using var geo = await GeoEngine.OpenAsync(new() { Databases = { City }, Logger = Log });

        Swap(City, [.. "<html>"u8]);
        Wait.Until(() => Log.Text.Contains($"Error database_reload_failed: {City}"), "the file is refused");
        Assert.Equal("London", geo.Lookup(Address)?.City);

        Swap(City, CityNamed("Leeds"));
        Wait.Until(() => geo.Lookup(Address)?.City == "Leeds", "the next good file answers");
    }

    [Fact]
    public void A_file_that_never_stops_changing_delays_the_others_by_six_seconds()
    {
        var table = Folder.Write("own.csv", "network,site\n10.0.0.0/8,lab\n");
        var geo = new GeoEngine(
            EngineSettings.Of(
                new()
                {
                    Databases = { City },
                    Overrides = { table },
                    Clock = _clock,
                }
            )
        );

        Swap(City, CityNamed("Leeds"));
        var waited = PollUntil(geo, () =>
        {
            File.AppendAllText(table, "\n");
            return geo.Lookup(Address)?.City == "Leeds";
        });

        Assert.InRange(waited.TotalSeconds, 6, 6.5);
    }

    [Fact]
    public void A_file_that_leaves_its_folder_serves_for_five_more_seconds()
    {
        var first = Folder.Write("dbs/a.mmdb", CityNamed("Leeds"));
        Folder.Write("dbs/b.mmdb", CityNamed("York"));
        var geo = new GeoEngine(EngineSettings.Of(new() { Databases = { Folder["dbs"] }, Clock = _clock }));

        File.Delete(first);
        var waited = PollUntil(geo, () => geo.Lookup(Address)?.City == "York");

        Assert.InRange(waited.TotalSeconds, 5, 6);
    }

    // Plays the engine's own job on a clock that the test moves, and returns how far it moved.
    private TimeSpan PollUntil(GeoEngine geo, Func<bool> condition)
    {
        var start = _clock.GetTimestamp();
        while (!condition() && _clock.GetElapsedTime(start) < TimeSpan.FromMinutes(1))
        {
            geo.Reloader.Refresh(immediately: false);
            _clock.Advance(FileWatch.PollInterval);
        }

        return _clock.GetElapsedTime(start);
    }
}
