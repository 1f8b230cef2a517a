using System.Net;
using System.Text;
using FastGeo.Parsing;

namespace FastGeo.Downloads;

/// <summary>The credentials and settings for downloading editions from MaxMind's update service.</summary>
internal sealed record MaxMindAccount(string Id, string LicenseKey, string[] Editions, Uri Host, WebProxy? Proxy)
{
    /// <summary>Lists only the editions. A record's default <c>ToString</c> would print the license key.</summary>
    public override string ToString() => string.Join(' ', Editions);
}

/// <summary>geoipupdate's settings: its <c>GeoIP.conf</c>, overridden by its <c>GEOIPUPDATE_*</c> variables.</summary>
/// <param name="Account">Null if there is no file and the variables name no edition.</param>
/// <param name="Folder">Where geoipupdate's downloads go.</param>
/// <param name="RetryFor">How long to keep retrying a failed download.</param>
internal sealed record GeoIpConf(MaxMindAccount? Account, string? Folder, TimeSpan? RetryFor)
{
    private const int DefaultProxyPort = 1080;

    // Maps each GeoIP.conf key to its environment variable, without the GEOIPUPDATE_ prefix.
    private static readonly Dictionary<string, string> Variables = new(StringComparer.OrdinalIgnoreCase)
    {
        ["AccountID"] = "ACCOUNT_ID",
        ["UserId"] = "ACCOUNT_ID",
        ["LicenseKey"] = "LICENSE_KEY",
        ["EditionIDs"] = "EDITION_IDS",
        ["ProductIds"] = "EDITION_IDS",
        ["DatabaseDirectory"] = "DB_DIR",
        ["Host"] = "HOST",
        ["RetryFor"] = "RETRY_FOR",
        ["Proxy"] = "PROXY",
        ["ProxyUserPassword"] = "PROXY_USER_PASSWORD",
    };

    // These tune geoipupdate's own locking, threads and file times.
    private static readonly string[] IgnoredKeys =
    [
        "LockFile",
        "PreserveFileTimes",
        "Parallelism",
        "Protocol",
        "SkipHostnameVerification",
        "SkipPeerVerification",
    ];

    /// <summary>Loads the settings from the file, if a path is given, and from the environment variables.</summary>
    /// <exception cref="FailureException">
    /// The settings are invalid or incomplete. The message never includes a setting's value.
    /// </exception>
    public static GeoIpConf Load(string? path, Func<string, string?> environment) =>
        Parse(path, path is null ? [] : ReadFile(path), environment);

    /// <summary>Loads only the download folder, for commands that read downloaded files and need no account.</summary>
    /// <exception cref="FailureException">The file cannot be read.</exception>
    public static string? FolderIn(string? path, Func<string, string?> environment)
    {
        if (environment("GEOIPUPDATE_DB_DIR")?.Trim() is { Length: > 0 } folder)
            return folder;
        return path is null ? null : FolderIn(path, Read(path, ReadFile(path)));
    }

    /// <inheritdoc cref="Load"/>
    public static GeoIpConf Parse(string? path, byte[] text, Func<string, string?> environment)
    {
        var source = path ?? "The GEOIPUPDATE_* variables";
        var values = Read(source, text);
        var hasAccount = path is not null || !string.IsNullOrEmpty(environment("GEOIPUPDATE_EDITION_IDS"));
        OverrideFromEnvironment(values, environment, readsFiles: hasAccount);
        return new(
            hasAccount ? AccountIn(source, values) : null,
            FolderIn(source, values),
            RetryTimeIn(source, values)
        );
    }

    private static MaxMindAccount AccountIn(string source, Dictionary<string, string> values)
    {
        var account = Required("AccountID");
        var licenseKey = Required("LicenseKey");
        var editions = Required("EditionIDs").Split([' ', '\t', ','], StringSplitOptions.RemoveEmptyEntries);
        if (!account.All(char.IsAsciiDigit))
            throw Wrong("AccountID must be a number.");
        if (licenseKey == "000000000000")
            throw Wrong("LicenseKey is the old placeholder. MaxMind requires a key from your account.");
        if (editions.Length == 0 || !editions.All(IsEditionName))
            throw Wrong("EditionIDs must be names such as GeoLite2-City, with spaces between them.");

        var host = Url("Host", values.GetValueOrDefault("HOST", "updates.maxmind.com"), "https");
        if (host.Scheme == "socks5")
            throw Wrong("Host must be a host name, or an http:// or https:// URL.");
        return new(account, licenseKey, [.. editions.Distinct()], host, ProxyIn(values));

        FailureException Wrong(string cause) => new($"{source}: {cause}");

        string Required(string key) =>
            values.GetValueOrDefault(Variables[key]) is { Length: > 0 } value
                ? value
                : throw Wrong($"{key} is missing. Set it there or in GEOIPUPDATE_{Variables[key]}.");
    }

    private static string? FolderIn(string source, Dictionary<string, string> values)
    {
        var folder = values.GetValueOrDefault("DB_DIR");
        if (folder?.Any(char.IsControl) == true)
            throw new FailureException($"{source}: DatabaseDirectory holds a control character.");
        return string.IsNullOrEmpty(folder) ? null : folder;
    }

    private static TimeSpan? RetryTimeIn(string source, Dictionary<string, string> values)
    {
        if (!values.TryGetValue("RETRY_FOR", out var text))
            return null;
        return GoDuration.Parse(text)
            ?? throw new FailureException($"{source}: RetryFor must be a duration such as 5m, 1m30s or 0.");
    }

    private static bool IsEditionName(string name) =>
        name.All(character => char.IsAsciiLetterOrDigit(character) || character is '-' or '_');

    private static void OverrideFromEnvironment(
        Dictionary<string, string> values,
        Func<string, string?> environment,
        bool readsFiles
    )
    {
        foreach (var name in Variables.Values)
        {
            var hasFileForm = readsFiles && name is "ACCOUNT_ID" or "LICENSE_KEY";
            if (hasFileForm && environment($"GEOIPUPDATE_{name}_FILE") is { Length: > 0 } file)
                values[name] = Encoding.UTF8.GetString(TextFile.Trim(ReadFile(file)));
            else if (environment($"GEOIPUPDATE_{name}") is { Length: > 0 } value)
                values[name] = value.Trim();
        }
    }

    private static byte[] ReadFile(string path)
    {
        try
        {
            return TextFile.ReadFile(path);
        }
        catch (Exception error) when (FailureException.IsFileError(error))
        {
            throw new FailureException($"Cannot read {path}: {error.Message}", error);
        }
    }

    private static Dictionary<string, string> Read(string path, byte[] text)
    {
        Dictionary<string, string> values = [];
        foreach (var (index, bytes) in TextFile.Lines(text).Index())
        {
            var line = Encoding.UTF8.GetString(TextFile.Trim(bytes.Span));

            // A null separator makes Split break at any white space.
            var words = line.Split(
                (char[]?)null,
                2,
                StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries
            );
            if (words is [] or [['#', ..], ..] || IgnoredKeys.Contains(words[0], StringComparer.OrdinalIgnoreCase))
                continue;
            if (words.Length < 2 || !Variables.TryGetValue(words[0], out var name))
            {
                throw new FailureException(
                    $"{path} line {index + 1}: "
                        + "expected a key such as AccountID, LicenseKey or EditionIDs, a space, and a value."
                );
            }

            if (values.ContainsKey(name))
                throw new FailureException($"{path} line {index + 1}: {words[0]} is given twice.");
            values[name] = words[1];
        }

        return values;
    }

    private static Uri Url(string key, string text, string defaultScheme)
    {
        var withScheme = text.Contains("://", StringComparison.Ordinal) ? text : $"{defaultScheme}://{text}";
        Uri.TryCreate(withScheme, UriKind.Absolute, out var url);
        return
            url
                is {
                    Scheme: "http" or "https" or "socks5",
                    HostNameType: not (UriHostNameType.Basic or UriHostNameType.Unknown)
                }
            ? url
            : throw new FailureException($"geoipupdate's {key} setting is not a host or a URL.");
    }

    private static WebProxy? ProxyIn(Dictionary<string, string> values)
    {
        if (!values.TryGetValue("PROXY", out var text))
            return null;

        var url = Url("Proxy", text, "http");
        var hasPort = text.TrimEnd('/').EndsWith($":{url.Port}", StringComparison.Ordinal);
        var proxy = new WebProxy($"{url.Scheme}://{url.Host}:{(hasPort ? url.Port : DefaultProxyPort)}");
        var login =
            url.UserInfo.Length > 0
                ? Uri.UnescapeDataString(url.UserInfo)
                : values.GetValueOrDefault("PROXY_USER_PASSWORD");

        // .NET looks up a SOCKS proxy's credentials with the URL's scheme as the authentication type.
        var kind = url.Scheme == "socks5" ? url.Scheme : "Basic";
        if (login?.Split(':', 2) is [var user, var password])
            proxy.Credentials = new CredentialCache { { proxy.Address!, kind, new(user, password) } };
        return proxy;
    }
}
