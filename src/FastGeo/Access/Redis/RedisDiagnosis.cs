using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Text;
using FastGeo.Formatting;

namespace FastGeo.Access.Redis;

/// <summary>
/// Finds out why Redis cannot be used, by taking the first steps of a connection one at a time. The client library
/// reports nearly every cause as the same failure to connect.
/// </summary>
internal sealed class RedisDiagnosis : IDisposable
{
    private const int TimeoutMilliseconds = 2000;
    private const int MaxLineLength = 300;

    private readonly RedisAddress _address;
    private Stream _stream = Stream.Null;

    private RedisDiagnosis(RedisAddress address) => _address = address;

    /// <summary>Runs the connection steps and returns the first error, or null if they all succeed.</summary>
    public static FailureException? Of(RedisAddress address)
    {
        using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        using var diagnosis = new RedisDiagnosis(address);
        try
        {
            diagnosis.Connect(socket);
            diagnosis.CheckHandshake();
            return null;
        }
        catch (FailureException error)
        {
            return error;
        }
    }

    public void Dispose() => _stream.Dispose();

    private static string CauseOf(Exception error) => error.GetBaseException().Message.TrimEnd('.');

    private static bool IsTimeout(Exception error) =>
        error.InnerException is SocketException { SocketErrorCode: SocketError.TimedOut or SocketError.WouldBlock };

    private FailureException Failure(string problem) => new($"Redis at {_address} {problem}.");

    private void Connect(Socket socket)
    {
        try
        {
            using var timeout = new CancellationTokenSource(TimeoutMilliseconds);
            socket.ConnectAsync(_address.Host, _address.Port, timeout.Token).AsTask().GetAwaiter().GetResult();
        }
        catch (Exception error) when (error is SocketException or OperationCanceledException or ArgumentException)
        {
            throw Failure($"cannot be reached: {(error is OperationCanceledException ? "no answer" : CauseOf(error))}");
        }

        socket.ReceiveTimeout = TimeoutMilliseconds;
        socket.SendTimeout = TimeoutMilliseconds;
        _stream = new NetworkStream(socket);
        if (_address.UsesTls)
            BeginTls();
    }

    private void BeginTls()
    {
        var errors = SslPolicyErrors.None;
        var tls = new SslStream(_stream, leaveInnerStreamOpen: false, (_, _, _, found) =>
        {
            errors = found;
            return found == SslPolicyErrors.None;
        });
        _stream = tls;
        try
        {
            tls.AuthenticateAsClient(_address.Host);
        }
        catch (Exception error) when (error is AuthenticationException or IOException)
        {
            throw errors switch
            {
                SslPolicyErrors.None => Failure(
                    $"did not finish the TLS handshake ({CauseOf(error)}); if it has no TLS, use redis://"
                ),
                SslPolicyErrors.RemoteCertificateNameMismatch => Failure(
                    $"has a certificate that does not name {_address.Host}"
                ),
                _ => Failure("has a certificate that is expired or not trusted; SSL_CERT_FILE can name its authority"),
            };
        }
    }

    private void CheckHandshake()
    {
        if (_address.Password is { } password)
        {
            var login = _address.User is { } user ? Send("AUTH", user, password) : Send("AUTH", password);
            if (login.StartsWith("-WRONGPASS", StringComparison.Ordinal))
                throw Failure("refuses the user or password");
            if (login.Contains("without any password", StringComparison.Ordinal))
                throw Failure("has no password set, and the URL gives one");
        }

        var ping = Send("PING");
        if (ping.StartsWith("-NOAUTH", StringComparison.Ordinal))
            throw Failure(_address.Password is null ? "needs a password" : "refuses the user or password");

        // The client library tests each connection with ECHO.
        var echo = Send("ECHO", "fastgeo");
        if (echo.StartsWith("-NOPERM", StringComparison.Ordinal))
            throw Failure("does not let this user run ECHO; add +echo to its ACL");
        if (echo.StartsWith('-'))
            throw IsSentinel() ? Failure("is a Sentinel; name the Redis server itself") : Refusal(echo);

        var selection = _address.Database == 0 ? "" : Send("SELECT", $"{_address.Database}");
        if (selection.Contains("out of range") || selection.Contains("cluster mode"))
            throw new NoSuchDatabaseException($"Redis at {_address} has no database {_address.Database}.");
        if (selection.StartsWith('-'))
            throw Refusal(selection);
    }

    // A Sentinel replies to ROLE with an array whose first element is "sentinel".
    private bool IsSentinel() => Send("ROLE").StartsWith('*') && ReadReply() == "sentinel";

    private FailureException Refusal(string error) => Failure($"refuses: {error[1..].TrimEnd('.')}");

    private string Send(params string[] command)
    {
        var request = new ByteBuffer().Append($"*{command.Length}\r\n");
        foreach (var word in command)
            request.Append($"${Encoding.UTF8.GetByteCount(word)}\r\n{word}\r\n");

        try
        {
            _stream.Write(request.Span);
            return ReadReply();
        }
        catch (IOException error) when (IsTimeout(error))
        {
            throw Failure("takes the connection and does not answer");
        }
        catch (Exception error) when (error is IOException or AuthenticationException)
        {
            var hint = _address.UsesTls
                ? "it may want a client certificate, which FastGeo cannot give"
                : "if it has TLS, use rediss://";
            throw Failure($"closes the connection; {hint}");
        }
    }

    // Returns the first line of a reply, including its type prefix. For a bulk string, returns the text instead.
    private string ReadReply() =>
        ReadLine() switch
        {
            ['$', ..] => ReadLine(),
            ['+' or '-' or ':' or '*', ..] line => line,
            _ => throw Failure("does not speak Redis's protocol; check the port"),
        };

    private string ReadLine()
    {
        var line = new StringBuilder();
        while (line.Length < MaxLineLength)
        {
            var next = _stream.ReadByte();
            if (next < 0)
                throw new EndOfStreamException();
            if (next == '\n')
                break;
            if (!char.IsControl((char)next))
                line.Append((char)next);
        }

        return line.ToString();
    }
}

/// <summary>Thrown when the URL names a database that Redis does not have. Retrying cannot fix this.</summary>
internal sealed class NoSuchDatabaseException(string message) : FailureException(message);
