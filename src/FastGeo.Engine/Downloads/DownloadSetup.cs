namespace FastGeo.Downloads;

/// <summary>The downloads that the options ask for.</summary>
internal static class DownloadSetup
{
    // geoipupdate's own default, for its own service.
    private static readonly TimeSpan MaxMindRetries = TimeSpan.FromMinutes(5);
    private static readonly TimeSpan UrlRetries = TimeSpan.FromSeconds(20);

    /// <exception cref="UsageException">A URL is wrong, or two feeds would share a file.</exception>
    public static List<Download> Of(GeoIpConf conf, IEnumerable<string> urls, string dataFolder, TimeProvider clock)
    {
        List<Download> downloads = [];
        if (conf.Account is { } account)
        {
            downloads.AddRange(
                account.Editions.Select(edition => new MaxMindDownload(account, edition, conf.Folder ?? dataFolder)
                {
                    RetryFor = conf.RetryFor ?? MaxMindRetries,
                })
            );
        }

        foreach (var url in urls.Distinct().Select(DownloadUrl.Parse))
        {
            // Two URLs that differ only in what looks like a key are told apart by all of their text.
            var download = DownloadOf(url, url.NameIn(dataFolder));
            if (IsTaken(download))
                download = DownloadOf(url, url.ReleasedName);
            if (IsTaken(download))
                throw new UsageException($"Two downloads would both be saved as {download.Path}. Keep one of them.");
            downloads.Add(download);
        }

        return downloads;

        UrlDownload DownloadOf(DownloadUrl url, string name) =>
            new(url, dataFolder, name, clock) { RetryFor = conf.RetryFor ?? UrlRetries };

        bool IsTaken(Download download) => downloads.Exists(other => other.Path == download.Path);
    }

    /// <summary>The files in these folders that were once downloaded, and that none of these feeds updates.</summary>
    public static IEnumerable<string> LeftBehind(IReadOnlyList<Download> downloads, IEnumerable<string> folders)
    {
        var updated = downloads.SelectMany(download => download.PathsBy(DownloadState.Load(download))).ToHashSet();
        return from folder in folders.Select(Path.GetFullPath).Select(Path.TrimEndingDirectorySeparator).Distinct()
            from name in DownloadState.NamesIn(folder)
            let first = Path.Join(folder, name + ".mmdb")
            let state = DownloadState.Load(folder, name)
            from path in (state.FormerExtras ?? [])
                .Concat(state.Extras ?? [])
                .Select(extra => Installer.PathOfExtra(first, extra))
                .Prepend(first)
            where File.Exists(path) && !updated.Contains(path)
            select path;
    }
}
