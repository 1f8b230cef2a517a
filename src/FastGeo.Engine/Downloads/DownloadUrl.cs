using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using System.Web;
using FastGeo.Databases;
using FastGeo.Parsing;

namespace FastGeo.Downloads;

/// <summary>What <c>--db-url</c> says, and the name of the file that it goes to.</summary>
/// <remarks>
/// That name shows in logs and answers, and must outlast a new key or a new month. So it holds neither.
/// </remarks>
internal sealed partial class DownloadUrl
{
    private const string Month = "{YYYY-MM}";

    private readonly string _text;

    // The URL with no month in it.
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

    /// <summary>The name of a new file.</summary>
    public string Name => OwnName ?? PermalinkEdition ?? $"{HostPart}-{DigestOf(_url)[..8]}";

    /// <summary>The name that version 1.1.0 gave the file, which was made of the whole URL.</summary>
    public string ReleasedName => OwnName ?? $"{HostPart}-{ReleasedDigestOf(_url)[..8]}";

    private string HostPart => _url.IdnHost.Replace(':', '-');

    private string? OwnName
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

    /// <summary>A digest of a URL without its keys.</summary>
    public static string DigestOf(Uri url)
    {
        var query = url
            .Query.TrimStart('?')
            .Split('&')
            .Where(pair => pair.Length > 0 && !SecretParameter().IsMatch(pair));
        var place = url.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped);
        return Digest($"{place}?{string.Join('&', query)}".TrimEnd('?'));
    }

    /// <summary>The digest that version 1.1.0 stored.</summary>
    public static string ReleasedDigestOf(Uri url) => Digest(url.AbsoluteUri);

    public Uri In(DateTimeOffset month) =>
        new(_text.Replace(Month, month.ToString("yyyy-MM", CultureInfo.InvariantCulture)));

    /// <summary>The name of the file in a folder: that of an earlier download from here, or else a new one.</summary>
    public string NameIn(string folder)
    {
        if (Exists(Name))
            return Name;
        if (Exists(ReleasedName))
            return ReleasedName;

        // The key may have changed since version 1.1.0 named the file after it.
        var earlier = DownloadState
            .NamesIn(folder)
            .Where(name => name.StartsWith($"{HostPart}-", StringComparison.Ordinal));
        return earlier.Where(Exists).FirstOrDefault(IsFromHere, Name);

        bool Exists(string name) => File.Exists(Path.Join(folder, name + ".mmdb"));

        bool IsFromHere(string name) =>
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

    // Some vendors put the key in the path, so a name must look like a file's.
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
