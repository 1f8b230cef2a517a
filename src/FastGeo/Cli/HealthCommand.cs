using System.CommandLine;
using System.Diagnostics.CodeAnalysis;
using System.Net.Sockets;
using FastGeo.Http.Hosting;

namespace FastGeo.Cli;

internal static class HealthCommand
{
    private static readonly Option<string> Url = new("--url")
    {
        HelpName = "URL",
        Description = $"The server; by default the first of FASTGEO_LISTEN, else {Listener.Default}.",
    };

    public static Command Create()
    {
        var command = new Command("health", "Exit with 0 if a server is ready to answer.") { Url };
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var given = parsed.GetValue(Url);
        var own = LocalListener(given, parsed);
        Uri.TryCreate(own?.LocalUrl ?? given, UriKind.Absolute, out var url);
        if (url is not { Scheme: "http" or "https" })
            throw new UsageException($"--url is \"{given}\", and must start with http://, https:// or unix:.");

        var probe = url.AbsolutePath == "/" ? new Uri(url, "/readyz") : url;
        var server = own?.ToString() ?? url.Authority;
        using var client = new HttpClient(HandlerFor(own)) { Timeout = TimeSpan.FromSeconds(5) };
        try
        {
            using var response = await client.GetAsync(probe, cancellation);
            if (!response.IsSuccessStatusCode)
            {
                throw new FailureException(
                    $"The server at {server} is not ready: it answered {(int)response.StatusCode}."
                );
            }
        }
        catch (Exception error) when (error is HttpRequestException or OperationCanceledException)
        {
            throw new FailureException(
                $"No server answers at {server}: {error.GetBaseException().Message.TrimEnd('.')}.",
                error
            );
        }

        using var output = new Output();
        output.Line("ok");
    }

    // Returns the listener of the local server. Returns null if --url is an HTTP(S) URL, which may point to any server.
    private static Listener? LocalListener(string? url, ParseResult parsed)
    {
        if (url is null)
            return Listener.Parse(ServeSettings.Listen.One(parsed) ?? Listener.Default);
        return url.StartsWith("unix:", StringComparison.Ordinal) ? Listener.Parse(url) : null;
    }

    [SuppressMessage(
        "Security",
        "CA5359",
        Justification = "The server's own listener is reached by an address that its certificate does not name, "
            + "and is sent nothing secret."
    )]
    private static SocketsHttpHandler HandlerFor(Listener? own)
    {
        var handler = new SocketsHttpHandler { UseProxy = false };
        if (own is { IsHttps: true })
            handler.SslOptions.RemoteCertificateValidationCallback = (_, _, _, _) => true;
        if (own?.EndPoint is UnixDomainSocketEndPoint path)
        {
            handler.ConnectCallback = async (_, cancellation) =>
            {
                var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
                await socket.ConnectAsync(path, cancellation);
                return new NetworkStream(socket, ownsSocket: true);
            };
        }

        return handler;
    }
}
