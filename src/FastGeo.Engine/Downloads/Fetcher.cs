using System.Net;
using System.Net.Http.Headers;
using System.Security.Authentication;
using System.Text;

namespace FastGeo.Downloads;

/// <summary>
/// Makes requests with blocking sockets, which keeps a download's work off the I/O threads. Credentials go only to the
/// origin that they were given for, and a message names no more of a URL than its host.
/// </summary>
internal sealed class Fetcher(IWebProxy? proxy, CancellationToken cancellation) : IDisposable
{
    private const int MaxRedirects = 10;

    private readonly HttpClient _client = new(
        new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseCookies = false,
            Proxy = proxy,
            ConnectCallback = (context, _) => new(BlockingSocket.Connect(context.DnsEndPoint, cancellation)),
        }
    );

    private (Uri[] Urls, string? Login) _lastAsked = ([], null);

    /// <summary>Returns a 200 or a 304, with its body unread.</summary>
    /// <exception cref="FailureException">Any other outcome.</exception>
    public HttpResponseMessage Get(Uri url, string? login, Action<HttpRequestHeaders>? addHeaders = null) =>
        Ask(HttpMethod.Get, url, login, addHeaders);

    /// <summary>Returns a 200 or a 304; or null if the server does not answer a HEAD with either.</summary>
    /// <exception cref="FailureException">The server cannot be reached, or asks for a pause.</exception>
    public HttpResponseMessage? TryHead(Uri url, string? login, Action<HttpRequestHeaders> addHeaders)
    {
        try
        {
            return Ask(HttpMethod.Head, url, login, addHeaders);
        }
        catch (FailureException error) when (error is not BackOffException { RetryAfter: not null })
        {
            return null;
        }
    }

    /// <summary>What the body of the latest answer says, if it is a short text, without that request's secrets.</summary>
    public string ReasonIn(Stream body) => RefusalReason.In(body, _lastAsked.Urls, _lastAsked.Login);

    public void Dispose() => _client.Dispose();

    private static FailureException Refusal(Uri url, HttpResponseMessage response, string reason)
    {
        var status = (int)response.StatusCode;
        var header = response.Headers.RetryAfter;
        var retryAfter = header?.Delta ?? (header?.Date - DateTimeOffset.UtcNow);
        var answered =
            reason.Length == 0 ? $"{url.Host} answered {status}." : $"{url.Host} answered {status}: \"{reason}\".";
        return status switch
        {
            429 => new BackOffException(
                $"{answered} That means too many downloads.",
                retryAfter ?? TimeSpan.FromHours(1),
                isOverLimit: true
            ),
            408 or >= 500 => new BackOffException(answered, retryAfter, isOverLimit: false),
            401 or 403 => new NoFileException(
                $"{answered} Check the account, its key, and that it may have this database."
            ),
            _ => new NoFileException(answered),
        };
    }

    private HttpResponseMessage Ask(HttpMethod method, Uri url, string? login, Action<HttpRequestHeaders>? addHeaders)
    {
        var origin = url;
        for (var redirects = 0; redirects <= MaxRedirects; redirects++)
        {
            using var request = new HttpRequestMessage(method, url);
            request.Headers.UserAgent.ParseAdd("fastgeo");
            var isAtOrigin = url.Scheme == origin.Scheme && url.Authority == origin.Authority;
            if (login is not null && isAtOrigin)
                request.Headers.Authorization = new("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes(login)));
            addHeaders?.Invoke(request.Headers);

            _lastAsked = ([origin, url], login);
            var response = Send(request);
            var status = (int)response.StatusCode;
            if (status is 200 or 304)
                return response;

            using (response)
            {
                if (status is not (301 or 302 or 303 or 307 or 308) || response.Headers.Location is not { } location)
                    throw Refusal(url, response, ReasonIn(response.Content.ReadAsStream()));
                url = Redirected(url, location);
            }
        }

        throw new FailureException($"{origin.Host} redirects more than {MaxRedirects} times.");
    }

    private static Uri Redirected(Uri url, Uri location)
    {
        var isSafe =
            Uri.TryCreate(url, location, out var next) && (next.Scheme == "https" || next.Scheme == url.Scheme);
        return isSafe ? next! : throw new FailureException($"{url.Host} redirects to a URL that is not HTTPS.");
    }

    private HttpResponseMessage Send(HttpRequestMessage request)
    {
        try
        {
            return _client.Send(request, HttpCompletionOption.ResponseHeadersRead, cancellation);
        }
        catch (Exception error) when (error is HttpRequestException or OperationCanceledException)
        {
            var message = $"Cannot reach {request.RequestUri!.Host}: {error.GetBaseException().Message.TrimEnd('.')}.";
            var isUntrusted = error.InnerException is AuthenticationException;
            throw isUntrusted ? new FailureException(message, error) : new TransientDownloadException(message, error);
        }
    }
}
