using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace FastGeo.Tests.Support;

/// <summary>One HTTP/1.1 connection, with every byte under the test's control.</summary>
internal sealed class Wire : IDisposable
{
    private readonly BufferedStream _input;

    public Wire(int port)
    {
        Socket.Connect(IPAddress.Loopback, port);
        _input = new(new NetworkStream(Socket));
    }

    public Socket Socket { get; } =
        new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp)
        {
            NoDelay = true,
            ReceiveTimeout = 60_000,
            SendTimeout = 60_000,
        };

    public static string Head(string line, string? token = Site.Reader, string headers = "") =>
        $"{line} HTTP/1.1\r\nHost: localhost\r\n{(token is null ? "" : $"X-API-Key: {token}\r\n")}{(headers.Length > 0 ? headers + "\r\n" : "")}\r\n";

    public void Send(string text) => Socket.Send(Encoding.Latin1.GetBytes(text));

    public Answer Ask(string line, string? token = Site.Reader, string headers = "", byte[]? body = null)
    {
        Send(Head(line, token, body is null ? headers : $"Content-Length: {body.Length}\r\n{headers}".TrimEnd()));
        if (body is not null)
            Socket.Send(body);
        return Read(line.StartsWith("HEAD", StringComparison.Ordinal))
            ?? throw new IOException("The server closed the connection.");
    }

    /// <summary>The next answer, or null if the server has closed the connection.</summary>
    public Answer? Read(bool isHead = false)
    {
        if (ReadLine() is not { } status)
            return null;

        Dictionary<string, string> headers = new(StringComparer.OrdinalIgnoreCase);
        while (ReadLine()?.Split(": ", 2) is [var name, var value])
            headers[name] = headers.TryGetValue(name, out var earlier) ? $"{earlier}, {value}" : value;

        var body = new StringBuilder();
        if (!isHead && headers.TryGetValue("Content-Length", out var length))
            body.Append(ReadText(int.Parse(length, CultureInfo.InvariantCulture)));
        for (var size = -1; !isHead && size != 0 && headers.ContainsKey("Transfer-Encoding"); ReadLine())
            body.Append(ReadText(size = Convert.ToInt32(ReadLine(), 16)));
        return new(int.Parse(status.AsSpan(9, 3), CultureInfo.InvariantCulture), headers, body.ToString());
    }

    public void Dispose() => Socket.Dispose();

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
            for (int next; (next = _input.ReadByte()) != '\n'; line.Append((char)next))
            {
                if (next < 0)
                    return null;
            }
        }
        catch (IOException fault)
            when (fault.InnerException is SocketException { SocketErrorCode: SocketError.ConnectionReset })
        {
            return null;
        }

        return line.ToString().TrimEnd('\r');
    }
}
