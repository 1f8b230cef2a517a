using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using System.Web;
using FastGeo.Databases;
using FastGeo.Parsing;

namespace FastGeo.Downloads;

/// <summary>A URL to download, and the name of the local file if it is a database.</summary>
/// <remarks>
/// The file name appears in logs and responses, and must stay the same when the API key or the month changes. So it
/// contains neither the key nor the month.
/// </remarks>
internal sealed partial class DownloadUrl
{
    private const string Month = "{YYYY-MM}";

    private readonly string _text;

    // The URL with the month placeholder removed.
    private readonly Uri _url;

    private DownloadUrl(string text, Uri url)
    {
        _text = text;
        _url = url;
    }

    /// <summary>DB-IP's Lite files, which need no account.</summary>
    public static string[] FreeData =>
        [
            $"https://download.db-ip.com/free/dbip-city-lite-{Month}.mmdb.gz",
            $"https://download.db-ip.com/free/dbip-asn-lite-{Month}.mmdb.gz",
        ];

    public bool IsMonthly => _text.Contains(Month, StringComparison.Ordinal);

    public string? Login => _url.UserInfo.Length > 0 ? Uri.UnescapeDataString(_url.UserInfo) : null;

    /// <summary>The file name, without its extension, to use if the URL has not been downloaded before.</summary>
    public string Name => NameFromUrl ?? PermalinkEdition ?? $"{HostPart}-{DigestOf(_url)[..8]}";

    /// <summary>
    /// The name that version 1.1.0 gave the file. Its hash covers the whole URL, including any secret.
    /// </summary>
    public string LegacyName => NameFromUrl ?? $"{HostPart}-{LegacyDigestOf(_url)[..8]}";

    /// <summary>
    /// The URL as it may be shown: its server and any ordinary file name, since the rest could hold a key.
    /// </summary>
    public string Masked
    {
        get
        {
            var last = _url.Segments[^1];
            var fileName = last.Contains('.') ? IfPlain(last) : null;
            var folders = _url.Segments.Length > (fileName is null ? 1 : 2) ? "…/" : "";
            return $"{_url.Scheme}://{_url.Authority}/{folders}{fileName}";
        }
    }

    private string HostPart => _url.IdnHost.Replace(':', '-');

    private string? NameFromUrl
    {
        get
        {
            var last = _url.Segments[^1];
            var fileName = last.Contains('.') ? DatabaseFiles.NameOf(last) : "";
            return IfPlain(HttpUtility.ParseQueryString(_url.Query)["edition_id"] ?? fileName);
        }
    }

    private string? PermalinkEdition =>
        _url.Segments is [.., "databases/", var edition, "download"] ? IfPlain(edition.TrimEnd('/')) : null;

    /// <exception cref="UsageException">The text is not a URL.</exception>
    public static DownloadUrl Parse(string text) =>
        new(text, WithoutMonth(text) ?? throw new UsageException("--db-url needs an http:// or https:// URL."));

    public static bool IsValid(string? text) => text is not null && WithoutMonth(text) is not null;

    /// <summary>Hashes a URL, leaving out its login and any query parameters that look like secrets.</summary>
    public static string DigestOf(Uri url)
    {
        var query = url
            .Query.TrimStart('?')
            .Split('&')
            .Where(pair => pair.Length > 0 && !SecretParameter().IsMatch(pair));
        var place = url.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped);
        return Digest($"{place}?{string.Join('&', query)}".TrimEnd('?'));
    }

    /// <summary>Hashes several valid URLs together, leaving out the same secrets.</summary>
    public static string DigestOf(IEnumerable<string> urls) =>
        Digest(string.Join(' ', urls.Select(url => DigestOf(Parse(url)._url))));

    /// <summary>Hashes the whole URL, to match the state files that version 1.1.0 wrote.</summary>
    public static string LegacyDigestOf(Uri url) => Digest(url.AbsoluteUri);

    public Uri In(DateTimeOffset month) =>
        new(_text.Replace(Month, month.ToString("yyyy-MM", CultureInfo.InvariantCulture)));

    /// <summary>
    /// Chooses the file name to use in a folder: the name of an earlier download of this URL if there is one, and
    /// otherwise <see cref="Name"/>.
    /// </summary>
    public string NameIn(string folder)
    {
        if (Exists(Name))
            return Name;
        if (Exists(LegacyName))
            return LegacyName;

        // Version 1.1.0 hashed the API key into the file name, and the key may have changed since. So look for a file
        // from the same host that has the same source URL or edition.
        var earlier = DownloadState
            .NamesIn(folder)
            .Where(name => name.StartsWith($"{HostPart}-", StringComparison.Ordinal));
        return earlier.Where(Exists).FirstOrDefault(IsFromThisUrl, Name);

        bool Exists(string name) => File.Exists(Path.Join(folder, name + ".mmdb"));

        bool IsFromThisUrl(string name) =>
            DownloadState.Load(folder, name).Source == DigestOf(_url)
            || (
                PermalinkEdition is { } edition
                && Installer.MetadataOf(Path.Join(folder, name + ".mmdb"))?.DatabaseType == edition
            );
    }

    // Null if the text is not an HTTP or HTTPS URL.
    private static Uri? WithoutMonth(string text)
    {
        Uri.TryCreate(MonthAndItsSeparator().Replace(text, ""), UriKind.Absolute, out var url);
        return url is { Scheme: "http" or "https" } && Urls.HasValidHost(url) ? url : null;
    }

    // Some vendors put the API key in the URL's path, so accept only text that looks like an ordinary file name.
    private static string? IfPlain(string name) => PlainName().IsMatch(name) ? name : null;

    private static string Digest(string text) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)));

    [GeneratedRegex(@"^[A-Za-z0-9]{1,15}([-_.][A-Za-z0-9]{1,11}){0,8}\z")]
    private static partial Regex PlainName();

    [GeneratedRegex(@"[-_.]\{YYYY-MM\}|\{YYYY-MM\}[-_]?")]
    private static partial Regex MonthAndItsSeparator();

    [GeneratedRegex(
        "^([^=]*(token|secret|password|signature|api_?key|licen[cs]e_?key)|key|sig)=",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex SecretParameter();
}
