using FastGeo.Files;
using FastGeo.Telemetry;
using FastGeo.Text;

namespace FastGeo.Updates;

/// <summary>Checks feeds, on demand or when they are due, and backs off from those that fail.</summary>
internal sealed class Updater
{
    private static readonly TimeSpan FirstDelay = TimeSpan.FromMinutes(1),
        LongestDelay = TimeSpan.FromHours(24);

    private readonly Log _log;
    private readonly TimeProvider _clock;

    /// <exception cref="UsageException">A URL is wrong, or two feeds would share a file.</exception>
    public Updater(GeoIpConf? conf, IEnumerable<string> urls, string dataFolder, Log log, TimeProvider clock)
    {
        (_log, _clock) = (log, clock);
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

    /// <summary>Checks every feed whose server has not asked for a pause. Returns whether all are now up to date.</summary>
    public bool UpdateAll() => Feeds.Count(Update) == Feeds.Count;

    public void UpdateDue(TimeSpan every)
    {
        foreach (var feed in Feeds)
        {
            var (state, now) = (FeedState.Load(feed), _clock.GetUtcNow());
            var wait =
                state.Failures > 0 ? Shorter(every, DelayAfter(state.Failures))
                : File.Exists(feed.Path) ? every
                : TimeSpan.Zero;
            if (now >= state.NotBefore && (now - state.Checked >= wait || now < state.Checked))
                Update(feed);
        }
    }

    private static TimeSpan Shorter(TimeSpan one, TimeSpan other) => one < other ? one : other;

    // Doubling from a minute makes at most 11 tries in a day, of the 30 that GeoLite allows.
    private static TimeSpan DelayAfter(int failures) =>
        Shorter(LongestDelay, FirstDelay * Math.Pow(2, Math.Clamp(failures - 1, 0, 20)));

    private bool Update(Feed feed)
    {
        using var held = DurableFile.Lock(feed.Path);
        var (state, now) = (FeedState.Load(feed), _clock.GetUtcNow());
        if (now < state.NotBefore)
        {
            _log.Error(
                "update_postponed",
                $"{feed.Name}: its server asked for a pause, so it is not tried again before {Notation.Of(state.NotBefore)}."
            );
            return false;
        }

        // Saved as a failure first, so that a process which keeps dying in mid-download backs off too.
        (state.Checked, state.Failures) = (now, state.Failures + 1);
        state.Save(feed);
        try
        {
            _log.Info(
                "update_checked",
                feed.Update(state) ? $"{feed.Name}: updated {feed.Path}." : $"{feed.Name}: up to date."
            );
            state.Failures = 0;
        }
        catch (Exception fault) when (FailureException.IsExpected(fault))
        {
            if (fault is BackOffException pause)
                state.NotBefore = now + Shorter(LongestDelay, pause.RetryAfter ?? DelayAfter(state.Failures));
            _log.Error(
                "update_failed",
                $"{feed.Name}: {fault.Message} Nothing was replaced.{(state.NotBefore > now ? $" It is not tried again before {Notation.Of(state.NotBefore)}." : "")}"
            );
        }

        state.Save(feed);
        return state.Failures == 0;
    }
}
