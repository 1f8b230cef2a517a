using FastGeo.Reloading;
using Microsoft.Extensions.Time.Testing;

namespace FastGeo.Tests.Reloading;

public sealed class FileWatchTests : Site
{
    [Fact]
    public void A_change_counts_within_two_seconds_of_settling_and_not_while_it_goes_on()
    {
        var clock = new FakeTimeProvider();
        var watch = new FileWatch(() => [Tokens], clock);
        for (var i = 0; i < 5; i++)
        {
            AddToken("# still writing");
            Assert.Empty(watch.Poll());
            clock.Advance(TimeSpan.FromSeconds(1));
        }

        clock.Advance(TimeSpan.FromSeconds(1) - (2 * FileWatch.PollInterval));
        Assert.Equal([Tokens], watch.Poll());
        Assert.Empty(watch.Poll());
    }
}
