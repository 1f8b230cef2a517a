using System.Net;
using System.Net.Sockets;
using FastGeo.Files;
using FastGeo.Http.Transport;
using FastGeo.Parsing;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;

namespace FastGeo.Http.Hosting;

/// <summary>An endpoint to listen on: <c>http://</c>, <c>https://</c> or <c>unix:PATH</c>.</summary>
internal sealed record Listener(EndPoint EndPoint, bool IsHttps)
{
    public const string Default = "http://127.0.0.1:8080";
    private const string UnixScheme = "unix:";

    /// <summary>The permissions of a Unix socket's file. Null leaves them to the umask.</summary>
    public UnixFileMode? SocketMode { get; init; }

    /// <summary>The URL at which a client on this machine can reach the listener.</summary>
    public string LocalUrl =>
        EndPoint switch
        {
            IPEndPoint ip when ip.Address.Equals(IPAddress.Any) || ip.Address.Equals(IPAddress.IPv6Any) =>
                $"{Scheme}://127.0.0.1:{ip.Port}",
            UnixDomainSocketEndPoint => "http://localhost",
            _ => ToString(),
        };

    private string Scheme => IsHttps ? "https" : "http";

    /// <exception cref="UsageException">The text is not a valid listener URL.</exception>
    public static Listener Parse(string text)
    {
        var isUnix = text.StartsWith(UnixScheme, StringComparison.Ordinal) && text != UnixScheme;
        return isUnix ? ParseUnix(text) : ParseHttp(text);
    }

    /// <summary>
    /// Removes a socket file that a killed server left behind. Keeps a socket that still accepts connections, and any
    /// file that is not a socket.
    /// </summary>
    public void ClearStaleSocket()
    {
        if (EndPoint is not UnixDomainSocketEndPoint || !Libc.IsSocket(EndPoint.ToString()!))
            return;
        using var probe = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        try
        {
            probe.Connect(EndPoint);
        }
        catch (SocketException error) when (error.SocketErrorCode == SocketError.ConnectionRefused)
        {
            File.Delete(EndPoint.ToString()!);
        }
    }

    /// <summary>Binds a socket. It is not listening yet, so nobody can connect before its mode is set.</summary>
    public Socket Bind()
    {
        var socket = SocketTransportOptions.CreateDefaultBoundListenSocket(EndPoint);
        if (EndPoint is UnixDomainSocketEndPoint && SocketMode is { } mode && !OperatingSystem.IsWindows())
            File.SetUnixFileMode(EndPoint.ToString()!, mode);
        if (EndPoint is IPEndPoint && OperatingSystem.IsLinux())
            SocketCalls.LimitUnsent(socket, Limits.UnsentBytes);
        return socket;
    }

    public override string ToString() =>
        EndPoint is UnixDomainSocketEndPoint ? $"unix:{EndPoint}" : $"{Scheme}://{EndPoint}";

    private static Listener ParseUnix(string text)
    {
        var path = text[UnixScheme.Length..];
        if (path.StartsWith("///", StringComparison.Ordinal))
            path = path["//".Length..];
        try
        {
            return new(new UnixDomainSocketEndPoint(Path.GetFullPath(path)), IsHttps: false);
        }
        catch (ArgumentException)
        {
            throw new UsageException($"{text}: the path is too long for a Unix socket.");
        }
    }

    private static Listener ParseHttp(string text)
    {
        var anyHost = Socket.OSSupportsIPv6 ? "://[::]" : "://0.0.0.0";
        var url = text.Replace("://*", anyHost).Replace("://+", anyHost).Replace("://:", anyHost + ":");
        Uri.TryCreate(url, UriKind.Absolute, out var uri);
        if (uri is not { Scheme: "http" or "https", PathAndQuery: "/" } || !Urls.HasValidHost(uri))
        {
            throw new UsageException(
                $"\"{text}\" is not a place to listen. Use http://HOST:PORT, https://HOST:PORT or unix:PATH."
            );
        }

        var host = uri.Host == "localhost" ? "127.0.0.1" : uri.IdnHost;
        if (!IPAddress.TryParse(host, out var address))
            throw new UsageException($"{text}: the host must be an IP address, localhost, or * for all addresses.");
        return new(new IPEndPoint(address, uri.Port), IsHttps: uri.Scheme == "https");
    }
}
