using FastGeo.Downloads;
using FastGeo.Mmdb;
using Microsoft.Extensions.Logging;

namespace FastGeo;

/// <summary>
/// What a <see cref="GeoEngine"/> loads. Each option mirrors a flag of <c>fastgeo serve</c>. The engine reads them
/// once, when it opens.
/// </summary>
public sealed class GeoOptions
{
    /// <summary>
    /// <c>--db</c>: <c>.mmdb</c>, <c>.mmdb.gz</c>, <c>.tar.gz</c> or <c>.zip</c> files, or folders of them, in order of
    /// precedence. With none, the engine uses the databases in <see cref="DataDirectory"/>, or else its built-in
    /// countries.
    /// </summary>
    public IList<string> Databases { get; } = [];

    /// <summary>
    /// <c>--override</c>: your own networks as tables, geofeeds or databases. They win over all databases.
    /// </summary>
    public IList<string> Overrides { get; } = [];

    /// <summary>
    /// <c>--list</c>: lists of networks. Each is a name from the catalogue such as <c>tor</c>, or <c>all</c>, or your
    /// own as <c>NAME=FILE</c> or <c>NAME=URL</c>.
    /// </summary>
    public IList<string> Lists { get; } = [];

    /// <summary><c>--policies</c>: the file of policies for <see cref="GeoEngine.Check"/>.</summary>
    public string? PolicyFile { get; set; }

    /// <summary>
    /// <c>--db-mode</c>: <see cref="MmdbMode.Auto"/>, <see cref="MmdbMode.Snapshot"/> or <see cref="MmdbMode.Map"/>.
    /// </summary>
    public MmdbMode DatabaseMode { get; set; } = MmdbMode.Auto;

    /// <summary>
    /// <c>--cache-mb</c>: the most memory that the cache of decoded records may take. The default is 64.
    /// </summary>
    public int CacheMegabytes { get; set; } = 64;

    /// <summary>
    /// <c>--data-dir</c>: the folder for downloads. By default it is <c>fastgeo</c> in the user's local application
    /// data, which is touched only if something is downloaded.
    /// </summary>
    public string? DataDirectory { get; set; }

    /// <summary><c>--free-data</c>: download DB-IP's free city and network databases, which need no account.</summary>
    public bool FreeData { get; set; }

    /// <summary><c>--db-url</c>: databases to download. <c>{YYYY-MM}</c> in a URL stands for the month.</summary>
    public IList<string> DatabaseUrls { get; } = [];

    /// <summary><c>--geoip-conf</c>: geoipupdate's <c>GeoIP.conf</c>, for downloads from MaxMind.</summary>
    public string? GeoIpConfFile { get; set; }

    /// <summary><c>--update-every</c>: how often to check for newer downloads. The default is 24 hours.</summary>
    public TimeSpan UpdateInterval { get; set; } = TimeSpan.FromHours(24);

    /// <summary>
    /// Receives the engine's log messages, such as a failed reload. Each message's <see cref="EventId.Name"/> is the
    /// event name that the server logs it under.
    /// </summary>
    public ILogger? Logger { get; set; }

    /// <summary>
    /// Reads the <c>GEOIPUPDATE_*</c> environment variables. Only the command line sets this, because a library should
    /// not read its host's environment.
    /// </summary>
    internal Func<string, string?> ReadVariable { get; set; } = _ => null;

    internal Action<DownloadProgress> ShowProgress { get; set; } = _ => { };

    /// <summary>
    /// Whether to accept downloads that have shrunk or were rolled back. Only <c>db update --force</c> sets this.
    /// </summary>
    internal bool ForcesUpdates { get; set; }

    internal TimeProvider Clock { get; set; } = TimeProvider.System;

    /// <summary>
    /// Validates options that were set in code. The command line makes the same checks while parsing.
    /// </summary>
    /// <exception cref="GeoException">An option is wrong.</exception>
    internal void Validate()
    {
        Require(!Databases.Any(string.IsNullOrWhiteSpace), nameof(Databases), "not have an empty path");
        Require(!Overrides.Any(string.IsNullOrWhiteSpace), nameof(Overrides), "not have an empty path");
        Require(!Lists.Any(string.IsNullOrWhiteSpace), nameof(Lists), "not have an empty entry");
        Require(PolicyFile?.Trim() is not "", nameof(PolicyFile), "be a path or null");
        Require(DataDirectory?.Trim() is not "", nameof(DataDirectory), "be a path or null");
        Require(GeoIpConfFile?.Trim() is not "", nameof(GeoIpConfFile), "be a path or null");
        Require(DatabaseUrls.All(DownloadUrl.IsValid), nameof(DatabaseUrls), "have only http:// and https:// URLs");
        Require(
            DatabaseMode is MmdbMode.Auto or MmdbMode.Snapshot or MmdbMode.Map,
            nameof(DatabaseMode),
            "be Auto, Snapshot or Map"
        );
        Require(CacheMegabytes is >= 0 and <= ushort.MaxValue, nameof(CacheMegabytes), "be from 0 to 65535");
        Require(UpdateInterval >= TimeSpan.FromSeconds(1), nameof(UpdateInterval), "be at least a second");
    }

    private static void Require(bool isValid, string option, string rule)
    {
        if (!isValid)
            throw new GeoException($"{nameof(GeoOptions)}.{option} must {rule}.");
    }
}
