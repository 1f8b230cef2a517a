using System.Globalization;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Text;
using FastGeo.Background;

namespace FastGeo.Tests.Support;

/// <summary>One connection, with every byte under the test's control. It reads answers as HTTP/1.1.</summary>
internal sealed class Wire : IDisposable
{
    private const int TimeoutMilliseconds = 60_000;

    private readonly BufferedStream _input;

    /// <summary>Connects on loopback: in plain, or with TLS if there is a protocol to ask for.</summary>
    public Wire(int port, SslApplicationProtocol? overTls = null, string? from = null)
    {
        if (from is not null)
            Socket.Bind(new IPEndPoint(IPAddress.Parse(from), 0));
        Socket.Connect(IPAddress.Loopback, port);
        Stream = new NetworkStream(Socket);
        if (overTls is { } protocol)
        {
            var tls = new SslStream(Stream);
            var options = Fixtures.TrustingTls();
            options.ApplicationProtocols = [protocol];
            tls.AuthenticateAsClient(options);
            Stream = tls;
        }

        _input = new(Stream);
    }

    public Socket Socket { get; } =
        new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp)
        {
            NoDelay = true,
            ReceiveTimeout = TimeoutMilliseconds,
            SendTimeout = TimeoutMilliseconds,
        };

    /// <summary>The connection's bytes, inside TLS if it has that.</summary>
    public Stream Stream { get; }

    public static string Head(string line, string? token = Site.Reader, string headers = "")
    {
        var tokenLine = token is null ? "" : $"X-API-Key: {token}\r\n";
        var otherLines = headers.Length > 0 ? headers + "\r\n" : "";
        return $"{line} HTTP/1.1\r\nHost: localhost\r\n{tokenLine}{otherLines}\r\n";
    }

    /// <summary>A head and a body of the length that it states.</summary>
    public static string Request(string line, string body, string? token = Site.Reader, string headers = "") =>
        Head(line, token, $"Content-Length: {body.Length}\r\n{headers}".TrimEnd()) + body;

    /// <summary>Sends each character as one byte.</summary>
    public void Send(string text) => Stream.Write(Encoding.Latin1.GetBytes(text));

    /// <summary>
    /// Sends while the caller reads. A server reads no more requests while its answers are not being read.
    /// </summary>
    public Task SendBeside(string text) => BackgroundJobs.RunOnNewThread(() => Send(text));

    public Answer Ask(string line, string? token = Site.Reader, string headers = "", byte[]? body = null)
    {
        Send(Head(line, token, body is null ? headers : $"Content-Length: {body.Length}\r\n{headers}".TrimEnd()));
        if (body is not null)
            Stream.Write(body);
        var isHead = line.StartsWith("HEAD", StringComparison.Ordinal);
        return Read(isHead) ?? throw new IOException("The server closed the connection.");
    }

    /// <summary>The next answer, or null if the server has closed the connection.</summary>
    public Answer? Read(bool isHead = false)
    {
        if (ReadLine() is not { } statusLine)
            return null;

        Dictionary<string, string> headers = new(StringComparer.OrdinalIgnoreCase);
        while (ReadLine()?.Split(": ", 2) is [var name, var value])
            headers[name] = headers.TryGetValue(name, out var earlier) ? $"{earlier}, {value}" : value;

        var status = int.Parse(statusLine.Split(' ')[1], CultureInfo.InvariantCulture);
        return new(status, headers, isHead ? "" : ReadBody(headers));
    }

    /// <summary>Every answer until the server closes the connection.</summary>
    public IEnumerable<Answer> ReadAll()
    {
        while (Read() is { } answer)
            yield return answer;
    }

    public void Dispose() => Socket.Dispose();

    private string ReadBody(Dictionary<string, string> headers)
    {
        if (headers.TryGetValue("Content-Length", out var length))
            return ReadText(int.Parse(length, CultureInfo.InvariantCulture));
        if (!headers.ContainsKey("Transfer-Encoding"))
            return "";

        var body = new StringBuilder();
        int chunkLength;
        do
        {
            chunkLength = Convert.ToInt32(ReadLine(), 16);
            body.Append(ReadText(chunkLength));
            ReadLine();
        } while (chunkLength > 0);
        return body.ToString();
    }

    private string ReadText(int length)
    {
        var bytes = new byte[length];
        _input.ReadExactly(bytes);
        return Encoding.UTF8.GetString(bytes);
    }

    private string? ReadLine()
    {
        var line = new StringBuilder();
        try
        {
            while (true)
            {
                var next = _input.ReadByte();
                if (next < 0)
                    return null;
                if (next == '\n')
                    return line.ToString().TrimEnd('\r');
                line.Append((char)next);
            }
        }
        catch (IOException fault)
            when (fault.InnerException is SocketException { SocketErrorCode: SocketError.ConnectionReset })
        {
            return null;
        }
    }
}
