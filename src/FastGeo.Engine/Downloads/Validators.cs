using System.Net;
using System.Net.Http.Headers;
using System.Text;

namespace FastGeo.Downloads;

/// <summary>The headers that identify a version of a remote file. The default value identifies none.</summary>
internal readonly record struct Validators(string? ETag, DateTimeOffset? LastModified)
{
    public static Validators Of(HttpResponseMessage response) =>
        new(
            response.Headers.NonValidated.TryGetValues("ETag", out var tag) ? tag.ToString() : null,
            response.Content.Headers.LastModified
        );

    /// <summary>Makes a request conditional, so that the server answers 304 if it still has this version.</summary>
    public void AddTo(HttpRequestHeaders headers)
    {
        headers.IfModifiedSince = LastModified;

        // HttpClient refuses to send other bytes, which would make every later request fail.
        if (ETag is not null && Ascii.IsValid(ETag))
            headers.TryAddWithoutValidation("If-None-Match", ETag);
    }

    /// <summary>
    /// Whether a response is for this version. Some servers ignore conditions and answer 200, so the headers are
    /// compared too.
    /// </summary>
    public bool Match(HttpResponseMessage response)
    {
        if (response.StatusCode == HttpStatusCode.NotModified)
            return true;

        var sent = Of(response);
        if (sent.ETag is not null && ETag is not null)
            return sent.ETag == ETag;
        return LastModified is not null && sent.LastModified == LastModified;
    }
}
