using System.Net;
using System.Net.Http.Headers;

namespace FastGeo.Downloads;

/// <summary>Downloads any vendor's database from a URL, but only when the file has changed.</summary>
internal sealed class UrlDownload(DownloadUrl url, string folder, string name, TimeProvider clock)
    : Download(folder, name)
{
    public override bool Update(DownloadState state, Installer installer, CancellationToken cancellation)
    {
        var now = clock.GetUtcNow();
        var current = url.In(now);
        try
        {
            return UpdateFrom(current, state, installer, cancellation);
        }
        catch (NoFileException) when (url.IsMonthly && !(IsFrom(current, state) && File.Exists(Path)))
        {
            // This month's file may not have been published yet.
            return UpdateFrom(url.In(now.AddMonths(-1)), state, installer, cancellation);
        }
    }

    private static bool IsFrom(Uri source, DownloadState state) =>
        state.Source == DownloadUrl.DigestOf(source) || state.Source == DownloadUrl.LegacyDigestOf(source);

    private static string? ETagOf(HttpResponseMessage response) =>
        response.Headers.NonValidated.TryGetValues("ETag", out var tag) ? tag.ToString() : null;

    // Some servers ignore conditional headers and answer 200, so also compare the ETag or Last-Modified.
    private static bool IsUnchanged(HttpResponseMessage? response, DownloadState state)
    {
        if (response is null)
            return false;
        if (response.StatusCode == HttpStatusCode.NotModified)
            return true;
        if (ETagOf(response) is { } tag && state.ETag is not null)
            return tag == state.ETag;
        return state.LastModified is not null && response.Content.Headers.LastModified == state.LastModified;
    }

    private bool UpdateFrom(Uri source, DownloadState state, Installer installer, CancellationToken cancellation)
    {
        using var fetcher = new Fetcher(proxy: null, cancellation);
        var hasCopy = IsFrom(source, state) && FilePaths(state).All(Installer.IsValid);
        if (hasCopy)
        {
            // Try HEAD first: MaxMind counts GET requests against its daily limit, but not HEAD requests.
            state.Source = DownloadUrl.DigestOf(source);
            using var head = fetcher.TryHead(source, url.Login, AddConditionalHeaders);
            if (IsUnchanged(head, state))
                return false;
        }

        using var response = fetcher.Get(source, url.Login, hasCopy ? AddConditionalHeaders : null);
        if (hasCopy && IsUnchanged(response, state))
            return false;

        var extras = installer.Install(response, fetcher, this, md5: null);
        state.NoteExtras(extras);
        state.Source = DownloadUrl.DigestOf(source);
        state.LastModified = response.Content.Headers.LastModified;
        state.ETag = ETagOf(response);
        return true;

        void AddConditionalHeaders(HttpRequestHeaders headers)
        {
            headers.IfModifiedSince = state.LastModified;
            if (state.ETag is not null)
                headers.TryAddWithoutValidation("If-None-Match", state.ETag);
        }
    }
}
