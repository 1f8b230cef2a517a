using System.Net;
using System.Net.Http.Headers;
using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using System.Web;
using FastGeo.Lookup.Databases;

namespace FastGeo.Updates;

/// <summary>Any vendor's file at a URL, fetched only when it has changed.</summary>
internal sealed partial class UrlFeed(Uri url, string folder) : Feed(folder, NameFor(url))
{
    /// <exception cref="UsageException">The text is not a URL.</exception>
    public static UrlFeed Parse(string text, string folder) =>
        Uri.TryCreate(text, UriKind.Absolute, out var url) && url.Scheme is "http" or "https"
            ? new(url, folder)
            : throw new UsageException("--db-url needs an http:// or https:// URL.");

    public override bool Update(FeedState state)
    {
        using var fetcher = new Fetcher(proxy: null);
        var source = Digest(url.AbsoluteUri);
        var login = url.UserInfo.Length > 0 ? Uri.UnescapeDataString(url.UserInfo) : null;
        var hasEarlierCopy = File.Exists(Path) && state.Source == source;
        using var response = fetcher.Get(url, login, hasEarlierCopy ? headers => AskIfChanged(state, headers) : null);
        if (response.StatusCode == HttpStatusCode.NotModified)
            return false;

        Installer.Install(response, Path, md5: null);
        state.Source = source;
        state.LastModified = response.Content.Headers.LastModified;
        state.ETag = response.Headers.NonValidated.TryGetValues("ETag", out var tag) ? tag.ToString() : null;
        return true;
    }

    private static void AskIfChanged(FeedState state, HttpRequestHeaders headers)
    {
        headers.IfModifiedSince = state.LastModified;
        if (state.ETag is not null)
            headers.TryAddWithoutValidation("If-None-Match", state.ETag);
    }

    // The name shows in logs and answers, and some vendors put the key in the path. So it must look like a file's name.
    private static string NameFor(Uri url)
    {
        var last = url.Segments[^1];
        var fileName = last.Contains('.') ? DatabaseFiles.NameOf(last) : "";
        var name = HttpUtility.ParseQueryString(url.Query)["edition_id"] ?? fileName;
        return PlainName().IsMatch(name) ? name : $"{url.IdnHost.Replace(':', '-')}-{Digest(url.AbsoluteUri)[..8]}";
    }

    private static string Digest(string text) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)));

    [GeneratedRegex(@"^[A-Za-z0-9]{1,15}([-_.][A-Za-z0-9]{1,11}){0,8}\z")]
    private static partial Regex PlainName();
}
