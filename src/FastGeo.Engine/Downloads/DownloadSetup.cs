namespace FastGeo.Downloads;

/// <summary>Creates the downloads that the options ask for.</summary>
internal static class DownloadSetup
{
    // Downloads from MaxMind are retried for as long as geoipupdate retries them by default.
    private static readonly TimeSpan MaxMindRetries = TimeSpan.FromMinutes(5);

    /// <exception cref="UsageException">A URL is invalid, or two downloads would share a file.</exception>
    public static List<Download> Of(
        GeoIpConf conf,
        IEnumerable<string> urls,
        string dataFolder,
        Installer installer,
        TimeProvider clock
    )
    {
        List<Download> downloads = [];
        if (conf.Account is { } account)
        {
            downloads.AddRange(
                account.Editions.Select(edition => new MaxMindDownload(
                    account,
                    edition,
                    Path.GetFullPath(conf.Folder ?? dataFolder),
                    installer
                )
                {
                    RetryFor = conf.RetryFor ?? MaxMindRetries,
                })
            );
        }

        foreach (var url in urls.Distinct().Select(DownloadUrl.Parse))
        {
            // Two URLs that differ only in a parameter that looks like a secret get the same name. The second then
            // falls back to a name derived from its whole URL.
            var download = DownloadOf(url, url.NameIn(dataFolder));
            if (IsTaken(download))
                download = DownloadOf(url, url.LegacyName);
            if (IsTaken(download))
                throw new UsageException($"Two downloads would both be saved as {download.Path}. Keep one of them.");
            downloads.Add(download);
        }

        return downloads;

        UrlDownload DownloadOf(DownloadUrl url, string name) =>
            new(url, dataFolder, name, installer, clock) { RetryFor = conf.RetryFor ?? Retries.ForUrls };

        bool IsTaken(Download download) => downloads.Exists(other => other.Path == download.Path);
    }

    /// <summary>Finds previously downloaded files in the folders that none of the given downloads updates.</summary>
    public static IEnumerable<string> FindOrphanedFiles(IReadOnlyList<Download> downloads, IEnumerable<string> folders)
    {
        var updated = downloads.SelectMany(download => download.FilePaths(DownloadState.Load(download))).ToHashSet();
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
