using System.Net;
using System.Net.Http.Headers;

namespace FastGeo.Downloads;

/// <summary>Any vendor's file at a URL, fetched only when it has changed.</summary>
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
            // This month's file may not be out yet.
            return UpdateFrom(url.In(now.AddMonths(-1)), state, installer, cancellation);
        }
    }

    private static bool IsFrom(Uri source, DownloadState state) =>
        state.Source == DownloadUrl.DigestOf(source) || state.Source == DownloadUrl.ReleasedDigestOf(source);

    private static string? TagOf(HttpResponseMessage response) =>
        response.Headers.NonValidated.TryGetValues("ETag", out var tag) ? tag.ToString() : null;

    // A server that ignores the conditions still shows by its validators that the file is the same.
    private static bool IsUnchanged(HttpResponseMessage? response, DownloadState state)
    {
        if (response is null)
            return false;
        if (response.StatusCode == HttpStatusCode.NotModified)
            return true;
        if (TagOf(response) is { } tag && state.ETag is not null)
            return tag == state.ETag;
        return state.LastModified is not null && response.Content.Headers.LastModified == state.LastModified;
    }

    private bool UpdateFrom(Uri source, DownloadState state, Installer installer, CancellationToken cancellation)
    {
        using var fetcher = new Fetcher(proxy: null, cancellation);
        var hasCopy = IsFrom(source, state) && PathsBy(state).All(Installer.IsValid);
        if (hasCopy)
        {
            // MaxMind counts a GET against its daily limit, and not a HEAD.
            state.Source = DownloadUrl.DigestOf(source);
            using var head = fetcher.TryHead(source, url.Login, AskIfChanged);
            if (IsUnchanged(head, state))
                return false;
        }

        using var response = fetcher.Get(source, url.Login, hasCopy ? AskIfChanged : null);
        if (hasCopy && IsUnchanged(response, state))
            return false;

        var extras = installer.Install(response, fetcher, this, md5: null);
        state.NoteExtras(extras);
        state.Source = DownloadUrl.DigestOf(source);
        state.LastModified = response.Content.Headers.LastModified;
        state.ETag = TagOf(response);
        return true;

        void AskIfChanged(HttpRequestHeaders headers)
        {
            headers.IfModifiedSince = state.LastModified;
            if (state.ETag is not null)
                headers.TryAddWithoutValidation("If-None-Match", state.ETag);
        }
    }
}
