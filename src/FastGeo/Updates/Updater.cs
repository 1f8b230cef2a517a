using FastGeo.Files;
using FastGeo.Telemetry;
using FastGeo.Text;

namespace FastGeo.Updates;

/// <summary>Checks feeds, on demand or when they are due, and backs off from those that fail.</summary>
internal sealed class Updater
{
    private static readonly TimeSpan FirstDelay = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan LongestDelay = TimeSpan.FromHours(24);

    private readonly Log _log;
    private readonly TimeProvider _clock;

    /// <exception cref="UsageException">A URL is wrong, or two feeds would share a file.</exception>
    public Updater(GeoIpConf? conf, IEnumerable<string> urls, string dataFolder, Log log, TimeProvider clock)
    {
        _log = log;
        _clock = clock;
        Feeds =
        [
            .. conf?.Editions.Select(edition => new MaxMindFeed(conf, edition, conf.Folder ?? dataFolder)) ?? [],
            .. urls.Distinct().Select(url => UrlFeed.Parse(url, dataFolder)),
        ];
        if (Feeds.GroupBy(feed => feed.Path).FirstOrDefault(same => same.Count() > 1) is { } clash)
            throw new UsageException($"Two downloads would both be saved as {clash.Key}. Keep one of them.");
    }

    public IReadOnlyList<Feed> Feeds { get; }

    public IEnumerable<string> Folders => Feeds.Select(feed => Path.GetDirectoryName(feed.Path)!).Distinct();

    /// <summary>
    /// Checks every feed whose server has not asked for a pause. Returns whether all are now up to date.
    /// </summary>
    public bool UpdateAll()
    {
        var areUpToDate = true;
        foreach (var feed in Feeds)
            areUpToDate &= Update(feed);
        return areUpToDate;
    }

    public void UpdateDue(TimeSpan every)
    {
        foreach (var feed in Feeds)
        {
            if (IsDue(feed, every))
                Update(feed);
        }
    }

    private static TimeSpan Shorter(TimeSpan one, TimeSpan other) => one < other ? one : other;

    // Exponential backoff. From a minute it makes at most 11 tries in a day, of the 30 that GeoLite allows.
    private static TimeSpan DelayAfter(int failures) =>
        Shorter(LongestDelay, FirstDelay * Math.Pow(2, Math.Clamp(failures - 1, 0, 20)));

    private bool IsDue(Feed feed, TimeSpan every)
    {
        var state = FeedState.Load(feed);
        var now = _clock.GetUtcNow();
        if (now < state.NotBefore)
            return false;

        var wait = File.Exists(feed.Path) ? every : TimeSpan.Zero;
        if (state.Failures > 0)
            wait = Shorter(every, DelayAfter(state.Failures));
        var hasClockGoneBack = now < state.Checked;
        return now - state.Checked >= wait || hasClockGoneBack;
    }

    private bool Update(Feed feed)
    {
        using var held = DurableFile.Lock(feed.Path);
        var state = FeedState.Load(feed);
        var now = _clock.GetUtcNow();
        if (now < state.NotBefore)
        {
            var until = Notation.Of(state.NotBefore);
            _log.Error(
                "update_postponed",
                $"{feed.Name}: its server asked for a pause, so it is not tried again before {until}."
            );
            return false;
        }

        // Saved as a failure first, so that a process which keeps dying in mid-download backs off too.
        state.Checked = now;
        state.Failures++;
        state.Save(feed);
        try
        {
            var hadNewer = feed.Update(state);
            _log.Info("update_checked", hadNewer ? $"{feed.Name}: updated {feed.Path}." : $"{feed.Name}: up to date.");
            state.Failures = 0;
        }
        catch (Exception fault) when (FailureException.IsExpected(fault))
        {
            if (fault is BackOffException pause)
                state.NotBefore = now + Shorter(LongestDelay, pause.RetryAfter ?? DelayAfter(state.Failures));
            var retry = state.NotBefore > now ? $" It is not tried again before {Notation.Of(state.NotBefore)}." : "";
            _log.Error("update_failed", $"{feed.Name}: {fault.Message} Nothing was replaced.{retry}");
        }

        state.Save(feed);
        return state.Failures == 0;
    }
}
