using System.Buffers;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using FastGeo.Http.Messages;
using Microsoft.AspNetCore.WebUtilities;

namespace FastGeo.Http.Lanes;

/// <summary>Serializes a reply as an HTTP/1.1 response.</summary>
internal static class ResponseWriter
{
    // Enough bytes for the Connection and Content-Length lines, and the empty line after them.
    private const int MaxFraming = 64;

    private static readonly byte[]?[] StatusLines = new byte[600][];

    public static ReadOnlySpan<byte> RequestTimeout =>
        "HTTP/1.1 408 Request Timeout\r\nContent-Length: 0\r\nConnection: close\r\n\r\n"u8;

    /// <summary>Writes a reply, and returns its length.</summary>
    public static int Write(Reply reply, byte[] dateLine, Framing framing, bool withBody, IBufferWriter<byte> output)
    {
        var statusLine = StatusLineOf(reply.Status);
        var body = withBody ? reply.Body.Span : default;
        var maxBytes = statusLine.Length + dateLine.Length + reply.Headers.Length + MaxFraming + body.Length;
        var buffer = output.GetSpan(maxBytes);

        var rest = Put(buffer, statusLine);
        rest = Put(rest, dateLine);
        rest = Put(rest, reply.Headers.Span);
        if (!framing.KeepsAlive)
            rest = Put(rest, "Connection: close\r\n"u8);
        else if (framing.IsHttp10)
            rest = Put(rest, "Connection: keep-alive\r\n"u8);
        if (reply.Status != 204)
        {
            rest = Put(rest, "Content-Length: "u8);
            ((uint)reply.Body.Length).TryFormat(rest, out var digits, default, CultureInfo.InvariantCulture);
            rest = Put(rest[digits..], "\r\n"u8);
        }

        rest = Put(rest, "\r\n"u8);
        rest = Put(rest, body);

        var length = buffer.Length - rest.Length;
        output.Advance(length);
        return length;
    }

    private static byte[] StatusLineOf(int status) =>
        StatusLines[status] ??= Encoding.ASCII.GetBytes(
            $"HTTP/1.1 {status} {ReasonPhrases.GetReasonPhrase(status)}\r\n"
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<byte> Put(Span<byte> buffer, ReadOnlySpan<byte> bytes)
    {
        bytes.CopyTo(buffer);
        return buffer[bytes.Length..];
    }
}
