using FastGeo.Databases;
using FastGeo.Diagnostics;
using FastGeo.Downloads;
using FastGeo.Lists;
using FastGeo.Mmdb;
using Microsoft.Extensions.Logging.Abstractions;

namespace FastGeo;

/// <summary>The files and downloads that a <see cref="GeoOptions"/> resolves to. Nothing has been loaded yet.</summary>
internal sealed record EngineSettings(DatabaseFiles Databases, ListFiles Lists, Log Log, TimeProvider Clock)
{
    private const int ConcurrentListDownloads = 32;

    public string? PolicyFile { get; init; }

    public MmdbMode Mode { get; init; }

    public long CacheBudget { get; init; }

    /// <summary>Null for a command that only reads what has been downloaded.</summary>
    public Updater? Updater { get; init; }

    /// <inheritdoc cref="Updater"/>
    public Updater? ListUpdater { get; init; }

    public TimeSpan UpdateInterval { get; init; }

    public static string DefaultDataFolder =>
        Path.Join(
            Environment.GetFolderPath(
                Environment.SpecialFolder.LocalApplicationData,
                Environment.SpecialFolderOption.DoNotVerify
            ),
            "fastgeo"
        );

    /// <summary>Builds the settings for an engine that reloads and downloads.</summary>
    /// <exception cref="FailureException">An option is wrong, or names a path that is missing.</exception>
    public static EngineSettings Of(GeoOptions options)
    {
        var log = LogOf(options);
        var updater = UpdaterOf(options, log);
        var databases = DatabasesOf(options) with { Downloaded = [.. updater.Paths] };
        return new(databases, ListsOf(options), log, options.Clock)
        {
            PolicyFile = options.PolicyFile,
            Mode = options.DatabaseMode,
            CacheBudget = (long)options.CacheMegabytes << 20,
            Updater = updater,
            ListUpdater = ListUpdaterOf(options, log),
            UpdateInterval = options.UpdateInterval,
        };
    }

    /// <summary>Builds the settings for a command that loads the databases once and needs no MaxMind account.</summary>
    /// <inheritdoc cref="Of" path="/exception"/>
    public static EngineSettings ForReading(GeoOptions options) =>
        new(DatabasesOf(options), ListsOf(options), LogOf(options), options.Clock);

    /// <inheritdoc cref="Of" path="/exception"/>
    public static Updater UpdaterOf(GeoOptions options, Log log)
    {
        var dataFolder = DataFolderOf(options);
        var conf = GeoIpConf.Load(options.GeoIpConfFile, options.ReadVariable);
        string[] urls = [.. options.DatabaseUrls, .. options.FreeData ? DownloadUrl.FreeData : []];
        var downloads = DownloadSetup.Of(conf, urls, dataFolder, new(log, options.ShowProgress), options.Clock);
        downloads.ForEach(download => download.IsForced = options.ForcesUpdates);
        return new(downloads, dataFolder, log, options.Clock);
    }

    /// <summary>
    /// Creates the updater for the lists. They have their own, so that they never wait for a large database.
    /// </summary>
    /// <inheritdoc cref="Of" path="/exception"/>
    public static Updater ListUpdaterOf(GeoOptions options, Log log)
    {
        var dataFolder = DataFolderOf(options);
        var downloads =
            from list in ListOptions.Parse(options.Lists)
            where list.Urls.Count > 0
            select new ListDownload(list, dataFolder, log, options.Clock)
            {
                RetryFor = list.MinTimeBetweenRequests > TimeSpan.Zero ? TimeSpan.Zero : Retries.ForUrls,
                IsForced = options.ForcesUpdates,
            };
        return new([.. downloads], dataFolder, log, options.Clock) { Concurrency = ConcurrentListDownloads };
    }

    /// <inheritdoc cref="Of" path="/exception"/>
    public static ListFiles ListsOf(GeoOptions options) => new(ListOptions.Parse(options.Lists), DataFolderOf(options));

    /// <summary>Returns the download folders. The databases in them are used if the options name no database.</summary>
    public static string[] DownloadFoldersOf(GeoOptions options)
    {
        // A program that asked for no folder and no download must not pick up the files of a server on its machine.
        var downloads = options.FreeData || options.DatabaseUrls.Count > 0 || options.GeoIpConfFile is not null;
        if (options.DataDirectory is null && !downloads)
            return [];

        var ofGeoIpUpdate = GeoIpConf.FolderIn(options.GeoIpConfFile, options.ReadVariable);
        return ofGeoIpUpdate is null ? [DataFolderOf(options)] : [DataFolderOf(options), ofGeoIpUpdate];
    }

    private static Log LogOf(GeoOptions options) => new(options.Logger ?? NullLogger.Instance, options.Clock);

    private static string DataFolderOf(GeoOptions options) =>
        Path.GetFullPath(options.DataDirectory ?? DefaultDataFolder);

    private static DatabaseFiles DatabasesOf(GeoOptions options)
    {
        var defaultFolders = options.Databases.Count == 0 ? DownloadFoldersOf(options) : [];
        var files = DatabaseFiles.From([.. options.Databases], defaultFolders);
        return files with { Overrides = [.. options.Overrides.Select(Path.GetFullPath).Distinct()] };
    }
}
