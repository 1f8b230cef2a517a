using System.Net.Sockets;
using System.Text;
using FastGeo.Diagnostics;

namespace FastGeo.Platform;

/// <summary>
/// The <c>sd_notify</c> protocol: a datagram to the socket that a unit of <c>Type=notify</c> is given.
/// </summary>
internal static class Systemd
{
    private static string? SocketPath => ProcessContext.Current.Variable("NOTIFY_SOCKET");

    public static bool IsListening => SocketPath is ['/' or '@', _, ..];

    /// <summary>Sends a state such as <c>READY=1</c>, if systemd is listening.</summary>
    public static void Notify(string state, Log log)
    {
        if (!IsListening)
            return;

        try
        {
            // A leading @ stands for the zero byte that begins a name in the abstract namespace.
            var path = SocketPath is ['@', .. var name] ? $"\0{name}" : SocketPath!;
            using var socket = new Socket(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);
            socket.SendTimeout = 1000;
            socket.SendTo(Encoding.ASCII.GetBytes(state), new UnixDomainSocketEndPoint(path));
        }
        catch (Exception error) when (error is SocketException or ArgumentException)
        {
            log.Warn("notify_failed", $"Cannot send {state} to NOTIFY_SOCKET: {error.Message}.");
        }
    }
}
