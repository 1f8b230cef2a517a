using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using System.Web;
using FastGeo.Lookup;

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
        using var fetcher = new Fetcher(null);
        var source = Digest(url.AbsoluteUri);
        using var response = fetcher.Get(
            url,
            url.UserInfo.Length > 0 ? Uri.UnescapeDataString(url.UserInfo) : null,
            headers =>
            {
                if (!File.Exists(Path) || state.Source != source)
                    return;
                headers.IfModifiedSince = state.LastModified;
                if (state.ETag is not null)
                    headers.TryAddWithoutValidation("If-None-Match", state.ETag);
            }
        );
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
        var name = HttpUtility.ParseQueryString(url.Query)["edition_id"]
            ?? (last.Contains('.') ? DatabaseFiles.NameOf(last) : "");
        return PlainName().IsMatch(name) ? name : $"{url.IdnHost.Replace(':', '-')}-{Digest(url.AbsoluteUri)[..8]}";
    }

    private static string Digest(string text) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)));

    [GeneratedRegex(@"^[A-Za-z0-9]{1,15}([-_.][A-Za-z0-9]{1,11}){0,8}\z")]
    private static partial Regex PlainName();
}
