namespace FastGeo.Downloads;

/// <summary>Downloads any vendor's database from a URL, but only when the file has changed.</summary>
internal sealed class UrlDownload(DownloadUrl url, string folder, string name, Installer installer, TimeProvider clock)
    : Download(folder, name)
{
    public override UpdateResult Update(DownloadState state, CancellationToken cancellation)
    {
        var now = clock.GetUtcNow();
        var current = url.In(now);
        try
        {
            return UpdateFrom(current, state, cancellation);
        }
        catch (NoFileException) when (url.IsMonthly && !(IsFrom(current, state) && File.Exists(Path)))
        {
            // This month's file may not have been published yet.
            return UpdateFrom(url.In(now.AddMonths(-1)), state, cancellation);
        }
    }

    private static bool IsFrom(Uri source, DownloadState state) =>
        state.Source == DownloadUrl.DigestOf(source) || state.Source == DownloadUrl.LegacyDigestOf(source);

    private UpdateResult UpdateFrom(Uri source, DownloadState state, CancellationToken cancellation)
    {
        using var fetcher = new Fetcher(proxy: null, cancellation);

        var unchanged = state.IsHeldBack ? UpdateResult.HeldBack : UpdateResult.UpToDate;
        var wantsRolledBack = IsForced && state.IsHeldBack;
        var hasCopy = !wantsRolledBack && IsFrom(source, state) && FilePaths(state).All(Installer.IsValid);
        var known = hasCopy ? new Validators(state.ETag, state.LastModified) : default;
        if (hasCopy)
        {
            // Try HEAD first: MaxMind counts GET requests against its daily limit, but not HEAD requests.
            state.Source = DownloadUrl.DigestOf(source);
            using var head = fetcher.TryHead(source, url.Login, known);
            if (head is not null && known.Match(head))
                return unchanged;
        }

        using var response = fetcher.Get(source, url.Login, known);
        if (hasCopy && known.Match(response))
            return unchanged;

        var result = installer.Install(response, fetcher, this, state, md5: null);
        state.Source = DownloadUrl.DigestOf(source);
        (state.ETag, state.LastModified) = Validators.Of(response);
        return result;
    }
}
