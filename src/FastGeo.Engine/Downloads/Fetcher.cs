using System.Net;
using System.Security.Authentication;
using System.Text;

namespace FastGeo.Downloads;

/// <summary>
/// Makes HTTP requests over blocking sockets, which keeps a download's work off the I/O threads. Credentials are sent
/// only to the origin of the requested URL, and error messages show only a URL's host.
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

    private (Uri[] Urls, string? Login) _lastRequest = ([], null);

    /// <summary>Sends a GET, and returns the 200 or 304 response with its body unread.</summary>
    /// <exception cref="FailureException">Any other outcome.</exception>
    public HttpResponseMessage Get(Uri url, string? login, Validators known = default) =>
        SendWithRedirects(HttpMethod.Get, url, login, known);

    /// <summary>Sends a HEAD, and returns the 200 or 304 response, or null if the request fails.</summary>
    /// <exception cref="FailureException">The server answered 429, or 408 or 5xx with a Retry-After header.</exception>
    public HttpResponseMessage? TryHead(Uri url, string? login, Validators known)
    {
        try
        {
            return SendWithRedirects(HttpMethod.Head, url, login, known);
        }
        catch (FailureException error) when (error is not BackOffException { RetryAfter: not null })
        {
            return null;
        }
    }

    /// <summary>
    /// Extracts the server's error message from the latest response's body, with the request's secrets masked. Returns
    /// an empty string if the body has no message.
    /// </summary>
    public string ReadErrorMessage(Stream body) => ServerErrorMessage.In(body, _lastRequest.Urls, _lastRequest.Login);

    public void Dispose() => _client.Dispose();

    private static FailureException ExceptionFor(Uri url, HttpResponseMessage response, string reason)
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
                $"{answered} Check the account, its key, and that it may have this file."
            ),
            _ => new NoFileException(answered),
        };
    }

    private HttpResponseMessage SendWithRedirects(HttpMethod method, Uri url, string? login, Validators known)
    {
        var origin = url;
        for (var redirects = 0; redirects <= MaxRedirects; redirects++)
        {
            using var request = new HttpRequestMessage(method, url);
            request.Headers.UserAgent.Add(new("FastGeo", Product.Version));
            var isAtOrigin = url.Scheme == origin.Scheme && url.Authority == origin.Authority;
            if (login is not null && isAtOrigin)
                request.Headers.Authorization = new("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes(login)));
            known.AddTo(request.Headers);

            _lastRequest = ([origin, url], login);
            var response = Send(request);
            var status = (int)response.StatusCode;
            if (status is 200 or 304)
                return response;

            using (response)
            {
                if (status is not (301 or 302 or 303 or 307 or 308) || response.Headers.Location is not { } location)
                    throw ExceptionFor(url, response, ReadErrorMessage(response.Content.ReadAsStream()));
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
