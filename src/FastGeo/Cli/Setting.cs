using System.CommandLine;
using FastGeo.Access;
using FastGeo.Access.Redis;
using FastGeo.Telemetry;
using FastGeo.Updates;

namespace FastGeo.Cli;

/// <summary>An option that is also an environment variable. The flag wins, and a variable's repeats are joined by commas.</summary>
internal sealed class Setting : Option<string[]>
{
    private readonly string _variable;
    private readonly bool _repeats;

    public Setting(string name, string value, string description, bool repeats = false)
        : base(name)
    {
        (_variable, _repeats) = ("FASTGEO_" + name[2..].Replace('-', '_').ToUpperInvariant(), repeats);
        (HelpName, Description) = (value, $"{description}{(repeats ? " Repeats." : "")} [{_variable}]");
        Arity = repeats ? ArgumentArity.OneOrMore : ArgumentArity.ExactlyOne;
        CustomParser = given => [.. given.Tokens.Select(token => token.Value)];
    }

    public static Setting DataDir { get; } = new("--data-dir", "DIR", "The folder for tokens, usage, the audit log and downloads.");

    public static Setting Tokens { get; } = new("--tokens", "FILE", "The token file; by default tokens.txt in the data folder.");

    public static Setting Redis { get; } = new("--redis", "URL", "The Redis through which replicas share tokens and usage.");

    public static Setting Db { get; } = new("--db", "PATH", "A .mmdb, .mmdb.gz or .tar.gz file, or a folder of them.", repeats: true);

    public static Setting GeoIpConfFile { get; } = new("--geoip-conf", "FILE", "geoipupdate's GeoIP.conf, for downloads from MaxMind.");

    public static Setting DbUrl { get; } = new("--db-url", "URL", "A database to download from any vendor.", repeats: true);

    public static string DataFolder(ParseResult parsed) => Path.GetFullPath(DataDir.One(parsed)
        ?? Path.Join(Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify), "fastgeo"));

    public static TokenFile TokenFile(ParseResult parsed) => (Tokens.One(parsed) ?? Path.Join(DataFolder(parsed), "tokens.txt")) is var path && Directory.Exists(path)
        ? throw new FailureException($"{path}: this is a folder, not a token file.")
        : new(path);

    public static RedisLink? RedisLink(ParseResult parsed) => Redis.One(parsed) is { } url ? new(url) : null;

    public static Updater Updater(ParseResult parsed, Log log) =>
        new(GeoIpConf.Load(GeoIpConfFile.One(parsed), Environment.GetEnvironmentVariable), DbUrl.All(parsed), DataFolder(parsed), log, TimeProvider.System);

    public string[] All(ParseResult parsed)
    {
        if (parsed.GetValue(this) is { Length: > 0 } given)
            return given.Any(string.IsNullOrWhiteSpace) ? throw new UsageException($"{Name} is empty.") : given;
        var text = Environment.GetEnvironmentVariable(_variable) ?? "";
        return text.Split(_repeats ? ',' : '\0', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
    }

    public string? One(ParseResult parsed) => All(parsed).FirstOrDefault();

    public UsageException Wrong(string value, string expected) => new($"{Name} (or {_variable}) is \"{value}\", and must be {expected}.");
}
