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

    // ":method: GET" in HPACK's static table.
    private const byte IndexOfGet = 0x82;

    /// <summary>Opens a connection, and asks for one target on many streams. It reads nothing.</summary>
    /// <param name="server">A server with TLS.</param>
    /// <param name="target">What to ask for, as the admin if it needs a token.</param>
    /// <param name="streams">How many times.</param>
    /// <param name="window">How much the server may send, by flow control.</param>
    public static Wire AskAndNeverRead(Server server, string target, int streams, int window)
    {
        var wire = server.Connect(SslApplicationProtocol.Http2);
        var requests = Enumerable.Range(0, streams).SelectMany(i => Request(i, HeadOf(target)));
        wire.Stream.Write([.. Preface(window), .. requests]);
        return wire;
    }

    /// <summary>
    /// A whole connection of 12 KB, whose 100 heads each unpack to 60 KB: they name one large header again and again.
    /// </summary>
    /// <param name="isCutShort">There is only one head, and it never ends.</param>
    public static byte[] HeadsThatUnpack(bool isCutShort)
    {
        // A literal of 3,967 bytes that goes into HPACK's table, and the byte that names it from then on.
        byte[] large = [0x40, 1, (byte)'x', 0x7F, 0x80, 30, .. Enumerable.Repeat((byte)'a', 3967)];
        var repeats = Enumerable.Repeat<byte>(0xBE, 14).ToArray();
        byte[] first = [.. HeadOf("/"), .. large, .. repeats];
        if (isCutShort)
            return [.. Preface(window: 0), .. Frame(HeadersFrame, flags: 0, stream: 1, first)];

        var others = Enumerable.Range(1, 99).SelectMany(i => Request(i, [.. HeadOf("/"), .. repeats]));
        return [.. Preface(window: 0), .. Request(0, first), .. others];
    }

    /// <summary>A whole connection of 100 small requests, whose answers flow control holds back.</summary>
    public static byte[] Burst() =>
        [.. Preface(window: 0), .. Enumerable.Range(0, 100).SelectMany(i => Request(i, HeadOf("/x")))];

    private static byte[] Preface(int window) =>
        [
            .. "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"u8,
            .. Frame(SettingsFrame, flags: 0, stream: 0, [0, InitialWindowSetting, .. BigEndian(window)]),
            .. window > 0 ? Frame(WindowUpdateFrame, flags: 0, stream: 0, BigEndian(window)) : [],
        ];

    private static byte[] HeadOf(string target) =>
        [
            IndexOfGet,
            .. Header(":scheme", "https"),
            .. Header(":authority", "localhost"),
            .. Header(":path", target),
            .. target.StartsWith("/v1/", StringComparison.Ordinal) ? Header("x-api-key", Site.Admin) : [],
        ];

    private static byte[] Request(int index, byte[] head) =>
        Frame(HeadersFrame, EndsStreamAndHeaders, stream: (2 * index) + 1, head);

    private static byte[] Frame(byte type, byte flags, int stream, byte[] payload) =>
        [.. BigEndian(payload.Length)[1..], type, flags, .. BigEndian(stream), .. payload];

    // HPACK's literal with no index. Both texts are under 127 bytes.
    private static byte[] Header(string name, string value) =>
        [0, (byte)name.Length, .. Encoding.ASCII.GetBytes(name), (byte)value.Length, .. Encoding.ASCII.GetBytes(value)];

    private static byte[] BigEndian(int number) =>
        [(byte)(number >> 24), (byte)(number >> 16), (byte)(number >> 8), (byte)number];
}
