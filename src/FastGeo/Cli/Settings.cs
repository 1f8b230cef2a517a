using System.CommandLine;
using FastGeo.Access;
using FastGeo.Access.Redis;
using FastGeo.Access.Tokens;
using FastGeo.Lists;
using FastGeo.Platform;

namespace FastGeo.Cli;

/// <summary>
/// The settings that several commands share, and methods that turn them into paths, stores and engine options.
/// </summary>
internal static class Settings
{
    public static Setting DataDir { get; } =
        new("--data-dir", "DIR", "The folder for tokens, usage, the audit log and downloads.");

    public static Setting Tokens { get; } =
        new("--tokens", "FILE", "The token file; by default tokens.txt in the data folder.");

    public static Setting Redis { get; } =
        new("--redis", "URL", "The Redis through which replicas share tokens and usage.");

    public static Setting Db { get; } =
        new("--db", "PATH", "A .mmdb, .mmdb.gz, .tar.gz or .zip file, or a folder of them.", repeats: true);

    public static Setting Override { get; } =
        new(
            "--override",
            "FILE",
            "Your own networks, asked before all databases: a table, a geofeed or a .mmdb.",
            repeats: true
        );

    public static Setting List { get; } =
        new(
            "--list",
            "NAME[=SOURCE]",
            "A list of networks: from the catalogue, such as tor or all, or from your own file or URL.",
            repeats: true
        );

    public static Setting Policies { get; } =
        new("--policies", "FILE", "The file of policies that allow and deny addresses.");

    public static Setting GeoIpConfFile { get; } =
        new("--geoip-conf", "FILE", "geoipupdate's GeoIP.conf, for downloads from MaxMind.");

    public static Setting DbUrl { get; } =
        new("--db-url", "URL", "A database to download from any vendor. {YYYY-MM} in it is the month.", repeats: true);

    public static Switch FreeData { get; } =
        new("--free-data", "Download DB-IP's free city and network data, which needs no account.");

    public static string DataFolder(ParseResult parsed) =>
        Path.GetFullPath(DataDir.One(parsed) ?? EngineSettings.DefaultDataFolder);

    public static TokenStores Stores(ParseResult parsed)
    {
        var dataFolder = DataFolder(parsed);
        var named = Tokens.One(parsed);
        var path = named ?? Path.Join(dataFolder, "tokens.txt");
        if (Directory.Exists(path))
            throw new FailureException($"{path}: this is a folder, not a token file.");

        var redis = Redis.One(parsed) is { } url ? new RedisLink(url) : null;
        return new(dataFolder, new TokenFile(path), IsFileNamed: named is not null, redis);
    }

    /// <summary>
    /// Creates the engine options that locate the databases. If the command does not define one of these flags, the
    /// flag's environment variable still applies.
    /// </summary>
    public static GeoOptions EngineOptions(ParseResult parsed)
    {
        var options = new GeoOptions
        {
            DataDirectory = DataFolder(parsed),
            GeoIpConfFile = GeoIpConfPath(parsed),
            Logger = Output.Logger,
            ReadVariable = ProcessContext.Current.Variable,
        };
        Array.ForEach(Db.All(parsed), options.Databases.Add);
        Array.ForEach(Override.All(parsed), options.Overrides.Add);
        Array.ForEach(List.All(parsed), options.Lists.Add);
        return options;
    }

    /// <summary>Returns the names of the configured lists, which conditions may use.</summary>
    public static IReadOnlyList<string> ListNames(ParseResult parsed) =>
        ListOptions.Parse(List.All(parsed)).ConvertAll(list => list.Name);

    /// <summary>Adds the options that say what to download.</summary>
    public static GeoOptions WithDownloads(this GeoOptions options, ParseResult parsed)
    {
        Array.ForEach(DbUrl.All(parsed), options.DatabaseUrls.Add);
        options.FreeData = FreeData.IsOn(parsed);
        options.ShowProgress = Progress.OfDownloads();
        return options;
    }

    private static string? GeoIpConfPath(ParseResult parsed) =>
        GeoIpConfFile.One(parsed)
        ?? (ProcessContext.Current.Variable("GEOIPUPDATE_CONF_FILE") is { Length: > 0 } path ? path : null);
}
