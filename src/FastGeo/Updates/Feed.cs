using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using System.Web;
using FastGeo.Lookup;

namespace FastGeo.Updates;

/// <summary>A place from which one database file is kept up to date.</summary>
internal abstract class Feed(string folder, string name)
{
    public string Name => name;

    public string Path { get; } = System.IO.Path.Join(folder, name + ".mmdb");

    /// <summary>Installs a newer file if there is one, and says whether there was. It may note validators in the state.</summary>
    public abstract bool Update(FeedState state);
}

/// <summary>One edition at MaxMind's update service, spoken to as geoipupdate does.</summary>
internal sealed class MaxMindFeed(GeoIpConf conf, string edition, string folder) : Feed(folder, edition)
{
    public override bool Update(FeedState state)
    {
        using var fetcher = new Fetcher(conf.Proxy);
        var (host, login) = (conf.Host.AbsoluteUri.TrimEnd('/'), $"{conf.AccountId}:{conf.LicenseKey}");
        using var metadata = fetcher.Get(new($"{host}/geoip/updates/metadata?edition_id={Name}"), login);
        var (md5, date) = LatestIn(metadata);
        if (File.Exists(Path))
        {
            using var current = File.OpenRead(Path);
            if (Installer.Md5Of(current).Equals(md5, StringComparison.OrdinalIgnoreCase))
                return false;
        }

        using var download = fetcher.Get(new($"{host}/geoip/databases/{Name}/download?date={Uri.EscapeDataString(date.Replace("-", ""))}&suffix=tar.gz"), login);
        Installer.Install(download, Path, md5);
        return true;
    }

    private (string Md5, string Date) LatestIn(HttpResponseMessage response)
    {
        var body = new byte[64 * 1024];
        var length = response.Content.ReadAsStream().ReadAtLeast(body, body.Length, throwOnEndOfStream: false);
        try
        {
            using var json = JsonDocument.Parse(body.AsMemory(0, length));
            var latest = json.RootElement.GetProperty("databases").EnumerateArray().First(each => !each.TryGetProperty("edition_id", out var id) || id.ValueEquals(Name));
            return (latest.GetProperty("md5").GetString() ?? "", latest.GetProperty("date").GetString() ?? "");
        }
        catch (Exception fault) when (fault is JsonException or InvalidOperationException or KeyNotFoundException)
        {
            throw new FailureException($"{conf.Host.Host} did not answer with this edition's MD5 and date.", fault);
        }
    }
}

/// <summary>Any vendor's file at a URL, fetched only when it has changed.</summary>
internal sealed partial class UrlFeed(Uri url, string folder) : Feed(folder, NameFor(url))
{
    /// <exception cref="UsageException">The text is not a URL.</exception>
    public static UrlFeed Parse(string text, string folder) => Uri.TryCreate(text, UriKind.Absolute, out var url) && url.Scheme is "http" or "https"
        ? new(url, folder)
        : throw new UsageException("--db-url needs an http:// or https:// URL.");

    public override bool Update(FeedState state)
    {
        using var fetcher = new Fetcher(null);
        var source = Digest(url.AbsoluteUri);
        using var response = fetcher.Get(url, url.UserInfo.Length > 0 ? Uri.UnescapeDataString(url.UserInfo) : null, headers =>
        {
            if (!File.Exists(Path) || state.Source != source)
                return;
            headers.IfModifiedSince = state.LastModified;
            if (state.ETag is not null)
                headers.TryAddWithoutValidation("If-None-Match", state.ETag);
        });
        if (response.StatusCode == HttpStatusCode.NotModified)
            return false;

        Installer.Install(response, Path, md5: null);
        (state.Source, state.LastModified) = (source, response.Content.Headers.LastModified);
        state.ETag = response.Headers.NonValidated.TryGetValues("ETag", out var tag) ? tag.ToString() : null;
        return true;
    }

    // The name shows in logs and answers, and some vendors put the key in the path. So it must look like a file's name.
    private static string NameFor(Uri url)
    {
        var last = url.Segments[^1];
        var name = HttpUtility.ParseQueryString(url.Query)["edition_id"] ?? (last.Contains('.') ? DatabaseFiles.NameOf(last) : "");
        return PlainName().IsMatch(name) ? name : $"{url.IdnHost.Replace(':', '-')}-{Digest(url.AbsoluteUri)[..8]}";
    }

    private static string Digest(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)));

    [GeneratedRegex(@"^[A-Za-z0-9]{1,15}([-_.][A-Za-z0-9]{1,11}){0,8}\z")]
    private static partial Regex PlainName();
}
