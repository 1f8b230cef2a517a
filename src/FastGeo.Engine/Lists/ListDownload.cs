using System.Net;
using FastGeo.Databases;
using FastGeo.Diagnostics;
using FastGeo.Downloads;
using FastGeo.Files;

namespace FastGeo.Lists;

/// <summary>Downloads all of a list's URLs, and replaces the stored copy only if every one of them is good.</summary>
internal sealed class ListDownload(ListDefinition list, string folder, Log log, TimeProvider clock)
    : Download(folder, list.StoredName, StoredList.Extension)
{
    // A publisher that sends a byte now and then must not hold up the start, or the other lists.
    private static readonly TimeSpan TimeLimit = TimeSpan.FromMinutes(2);

    public override string Title => list.Name;

    public override TimeSpan MinTimeBetweenRequests => list.MinTimeBetweenRequests;

    public override TimeSpan IntervalFor(TimeSpan chosen) => list.IntervalFor(chosen);

    public override bool HasValidFile() => StoredList.TryRead(Path) is not null;

    public override UpdateResult Update(DownloadState state, CancellationToken cancellation)
    {
        var previous = StoredList.TryRead(Path);
        var sources = DownloadAll(previous, cancellation);

        List<string> changes = [];
        var isHeldBack = false;
        for (var i = 0; i < sources.Length; i++)
        {
            // A source that answered 304 is the earlier one itself.
            var earlier = previous?.Sources.ElementAtOrDefault(i);
            if (ReferenceEquals(sources[i], earlier))
                continue;

            var digest = sources[i].ComputeDigest();

            if (digest == earlier?.ComputeDigest())
                continue;
            if (IsForced || !state.WasRolledBack(digest))
            {
                changes.Add(digest);
                continue;
            }

            // A source that was rolled back stays as it is, even if another one has changed.
            if (earlier is null)
                return UpdateResult.HeldBack;
            sources[i] = earlier;
            isHeldBack = true;
        }

        // An unchanged list is saved too, so that every process which uses it learns that it has been checked.
        var next = new StoredList(StoredList.CurrentVersion, clock.GetUtcNow(), sources);
        if (changes.Count > 0 && previous is not null)
            PrepareToReplace(previous, next);
        next.Save(Path);
        state.ForgetRollbacksOf(changes);

        if (changes.Count > 0)
            return UpdateResult.Updated;
        return isHeldBack ? UpdateResult.HeldBack : UpdateResult.UpToDate;
    }

    private static Coverage CoverageOf(StoredList stored) => ListNetworks.Of(stored.Networks).Measure();

    private void PrepareToReplace(StoredList previous, StoredList next)
    {
        if (!IsForced && CoverageOf(next).DescribeShrinkingFrom(CoverageOf(previous)) is { } shrinking)
            throw new ShrinkingException(shrinking);
        DurableFile.KeepAsPrevious(Path);
    }

    private StoredSource[] DownloadAll(StoredList? previous, CancellationToken cancellation)
    {
        using var deadline = new CancellationTokenSource(TimeLimit, clock);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, deadline.Token);
        using var fetcher = new Fetcher(proxy: null, either.Token);
        try
        {
            return
            [
                .. list.Urls.Select(
                    (_, index) => DownloadOne(index, previous?.Sources.ElementAtOrDefault(index), fetcher)
                ),
            ];
        }
        catch (Exception error) when (deadline.IsCancellationRequested)
        {
            throw new FailureException($"The download did not finish in {TimeLimit.TotalMinutes} minutes.", error);
        }
    }

    private StoredSource DownloadOne(int index, StoredSource? previous, Fetcher fetcher)
    {
        var url = DownloadUrl.Parse(list.Urls[index]);
        var shown = list.Sources.ElementAt(index);
        using var response = fetcher.Get(
            url.In(clock.GetUtcNow()),
            url.Login,
            new(previous?.ETag, previous?.LastModified)
        );
        if (response.StatusCode == HttpStatusCode.NotModified && previous is not null)
            return previous;

        try
        {
            return Read(response, previous, warning => log.Warn("list_doubtful", $"{list.Name}: {shown} {warning}"));
        }
        catch (IOException error)
        {
            throw TransientDownloadException.BrokeOff(error);
        }
        catch (FailureException error)
        {
            throw DatabaseFile.Failure(shown, error);
        }
    }

    private StoredSource Read(HttpResponseMessage response, StoredSource? previous, Action<string> warn)
    {
        ListReader.CheckSize(response.Content.Headers.ContentLength ?? 0);
        var content = ListReader.Read(response.Content.ReadAsStream());
        var networks = DownloadChecks.WithoutReserved(content.Networks, out var reserved);
        DownloadChecks.RequirePlausible(networks);

        var (tag, modified) = Validators.Of(response);
        var source = new StoredSource(tag, modified, content.EndsInMidLine, networks);
        var isCutShort =
            content.EndsInPartialNetwork || (previous is not null && DownloadChecks.IsCutShort(source, previous));
        if (isCutShort && !IsForced)
            throw new FailureException("It is cut short in the middle of a line.");

        foreach (var warning in content.Warnings)
            warn(warning);
        if (reserved > 0)
            warn($"has {reserved} private or reserved range(s), which are left out.");
        return source;
    }
}
