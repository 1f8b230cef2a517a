using System.Net.Security;
using System.Text;

namespace FastGeo.Tests.Support;

/// <summary>HTTP/2 written by hand, for clients that no library would be.</summary>
internal static class Http2Frames
{
    private const byte HeadersFrame = 1;
    private const byte SettingsFrame = 4;
    private const byte WindowUpdateFrame = 8;
    private const byte EndsStreamAndHeaders = 0x5;
    private const byte InitialWindowSetting = 4;

    /// <summary>Opens a connection, and asks for one target on many streams. It reads nothing.</summary>
    /// <param name="server">A server with TLS.</param>
    /// <param name="target">What to ask for, as the admin if it needs a token.</param>
    /// <param name="streams">How many times.</param>
    /// <param name="window">How much the server may send, by flow control.</param>
    public static Wire AskAndNeverRead(Server server, string target, int streams, int window)
    {
        var wire = server.Connect(SslApplicationProtocol.Http2);
        List<byte> bytes = [.. "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"u8];
        bytes.AddRange(Frame(SettingsFrame, flags: 0, stream: 0, [0, InitialWindowSetting, .. BigEndian(window)]));
        if (window > 0)
            bytes.AddRange(Frame(WindowUpdateFrame, flags: 0, stream: 0, BigEndian(window)));

        byte[] head =
        [
            .. Header(":method", "GET"),
            .. Header(":scheme", "https"),
            .. Header(":authority", "localhost"),
            .. Header(":path", target),
            .. target.StartsWith("/v1/", StringComparison.Ordinal) ? Header("x-api-key", Site.Admin) : [],
        ];
        for (var i = 0; i < streams; i++)
            bytes.AddRange(Frame(HeadersFrame, EndsStreamAndHeaders, stream: (2 * i) + 1, head));
        wire.Stream.Write([.. bytes]);
        return wire;
    }

    private static byte[] Frame(byte type, byte flags, int stream, byte[] payload) =>
        [.. BigEndian(payload.Length)[1..], type, flags, .. BigEndian(stream), .. payload];

    // HPACK's literal with no index. Both texts are under 127 bytes.
    private static byte[] Header(string name, string value) =>
        [0, (byte)name.Length, .. Encoding.ASCII.GetBytes(name), (byte)value.Length, .. Encoding.ASCII.GetBytes(value)];

    private static byte[] BigEndian(int number) =>
        [(byte)(number >> 24), (byte)(number >> 16), (byte)(number >> 8), (byte)number];
}
