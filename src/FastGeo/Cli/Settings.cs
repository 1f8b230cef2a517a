using System.CommandLine;
using FastGeo.Access;
using FastGeo.Access.Redis;
using FastGeo.Access.Tokens;
using FastGeo.Telemetry;
using FastGeo.Updates;

namespace FastGeo.Cli;

/// <summary>The settings that several commands share, and what each of them names.</summary>
internal static class Settings
{
    public static Setting DataDir { get; } =
        new("--data-dir", "DIR", "The folder for tokens, usage, the audit log and downloads.");

    public static Setting Tokens { get; } =
        new("--tokens", "FILE", "The token file; by default tokens.txt in the data folder.");

    public static Setting Redis { get; } =
        new("--redis", "URL", "The Redis through which replicas share tokens and usage.");

    public static Setting Db { get; } =
        new("--db", "PATH", "A .mmdb, .mmdb.gz or .tar.gz file, or a folder of them.", repeats: true);

    public static Setting GeoIpConfFile { get; } =
        new("--geoip-conf", "FILE", "geoipupdate's GeoIP.conf, for downloads from MaxMind.");

    public static Setting DbUrl { get; } =
        new("--db-url", "URL", "A database to download from any vendor.", repeats: true);

    public static string DataFolder(ParseResult parsed) => Path.GetFullPath(DataDir.One(parsed) ?? DefaultDataFolder());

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

    public static Updater Updater(ParseResult parsed, Log log)
    {
        var conf = GeoIpConf.Load(GeoIpConfFile.One(parsed), Environment.GetEnvironmentVariable);
        return new(conf, DbUrl.All(parsed), DataFolder(parsed), log, TimeProvider.System);
    }

    private static string DefaultDataFolder()
    {
        var userData = Environment.GetFolderPath(
            Environment.SpecialFolder.LocalApplicationData,
            Environment.SpecialFolderOption.DoNotVerify
        );
        return Path.Join(userData, "fastgeo");
    }
}
