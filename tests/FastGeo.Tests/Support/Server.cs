using System.Globalization;
using System.Net.Security;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace FastGeo.Tests.Support;

internal sealed record Answer(int Status, Dictionary<string, string> Headers, string Text)
{
    public JsonNode Json => JsonNode.Parse(Text)!;

    /// <summary>The status, and the error's code if there is one.</summary>
    public string Verdict => Status >= 400 && Text.Length > 0 ? $"{Status} {this["code"]}" : $"{Status}";

    public string? this[string field] => Json[field]?.ToString();

    public string? Header(string name) => Headers.GetValueOrDefault(name);
}

/// <summary>A running <c>fastgeo serve</c>.</summary>
internal sealed partial class Server
{
    private int? _tlsPort;

    public Server(Running process)
    {
        Process = process;
        Wait.Until(() => Listening().IsMatch(Log) || process.HasExited, "the server listens");
        Assert.Matches(Listening(), Log);
        Url = new(Listening().Match(Log).Groups[1].Value);
    }

    public Running Process { get; }

    public Uri Url { get; }

    public string Log => Process.Error;

    public int TlsPort => _tlsPort ??= WaitForTlsPort();

    /// <summary>A new connection: plain, or with TLS if there is a protocol to ask for.</summary>
    public Wire Connect(SslApplicationProtocol? overTls = null)
    {
        if (Process.HasExited)
            Assert.Fail($"The server has exited with {Process.Finish().Exit}. {Log}");
        return new(overTls is null ? Url.Port : TlsPort, overTls);
    }

    /// <summary>A client with the reader's token that sends each character of a header as one byte.</summary>
    public HttpClient TlsClient(Version version)
    {
        var handler = new SocketsHttpHandler
        {
            UseProxy = false,
            SslOptions = Fixtures.TrustingTls(),
            RequestHeaderEncodingSelector = (_, _) => System.Text.Encoding.Latin1,
        };
        return new(handler)
        {
            BaseAddress = new($"https://127.0.0.1:{TlsPort}"),
            DefaultRequestVersion = version,
            DefaultVersionPolicy = HttpVersionPolicy.RequestVersionExact,
            DefaultRequestHeaders = { { "X-API-Key", Site.Reader } },
        };
    }

    /// <summary>Sends a request such as <c>POST /v1/lookup</c> on a connection of its own.</summary>
    public Answer Send(string line, string? token = Site.Reader, string headers = "", byte[]? body = null)
    {
        using var wire = Connect();
        return wire.Ask(line, token, headers, body);
    }

    public Answer Get(string target, string? token = Site.Reader, string headers = "") =>
        Send($"GET {target}", token, headers);

    public Answer Post(string target, string body, string? token = Site.Reader, string headers = "") =>
        Send($"POST {target}", token, headers, System.Text.Encoding.UTF8.GetBytes(body));

    /// <summary>The sum of the samples whose lines hold all of these parts.</summary>
    public double Metric(params string[] parts)
    {
        // A misspelled name would otherwise give 0, and a test that expects 0 could not fail.
        var text = Get("/metrics", Site.Admin).Text;
        Assert.Contains(parts[0].Split('{')[0], text);
        return text.Split('\n')
            .Where(line => !line.StartsWith('#') && parts.All(line.Contains))
            .Sum(line => double.Parse(line.Split(' ')[^1], CultureInfo.InvariantCulture));
    }

    /// <summary>Sends SIGTERM, and expects a clean exit.</summary>
    public void Stop()
    {
        Needs.Unix();
        Process.Signal("TERM");
        Assert.Equal(0, Process.Finish().Exit);
    }

    private int WaitForTlsPort()
    {
        Wait.Until(() => ListeningWithTls().IsMatch(Log), "the server listens with TLS");
        return int.Parse(ListeningWithTls().Match(Log).Groups[1].Value, CultureInfo.InvariantCulture);
    }

    [GeneratedRegex("Listening on (http://[0-9.:]+)\"")]
    private static partial Regex Listening();

    [GeneratedRegex("Listening on https://[0-9.]+:([0-9]+)\"")]
    private static partial Regex ListeningWithTls();
}
