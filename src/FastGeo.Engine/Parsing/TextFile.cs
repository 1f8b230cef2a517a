using System.Text;
using FastGeo.Common;
using FastGeo.Files;
using FastGeo.Formatting;

namespace FastGeo.Parsing;

/// <summary>
/// Reads text as UTF-8 however it was saved: with or without a BOM, or as UTF-16 or UTF-32 in either byte order.
/// </summary>
internal static class TextFile
{
    private const int MaxFileBytes = 512 << 20;

    /// <summary>
    /// Wraps a stream so that it reads as UTF-8. A BOM is kept as a UTF-8 BOM, which <see cref="Trim"/> removes.
    /// </summary>
    public static Stream AsUtf8(Stream stream)
    {
        var head = new byte[4];
        var length = stream.ReadAtLeast(head, 2, throwOnEndOfStream: false);

        // Waiting for four bytes would stall a pipe that has sent fewer, so wait only if the text may be UTF-32.
        var mayBeUtf32 = head is [0xFF, 0xFE, ..] or [0, ..] or [_, 0, ..];
        if (mayBeUtf32)
            length += stream.ReadAtLeast(head.AsSpan(length), head.Length - length, throwOnEndOfStream: false);

        var whole = new PrefixedStream(head.AsMemory(0, length), stream);
        return Detect(head.AsSpan(0, length)) is { } encoding
            ? Encoding.CreateTranscodingStream(whole, encoding, Encoding.UTF8)
            : whole;
    }

    /// <summary>Unpacks a stream as it is read if it is gzip, and otherwise passes it on unchanged.</summary>
    public static Stream GunzipIfNeeded(Stream source)
    {
        // Waiting for three bytes would stall a pipe that has sent less, so wait only if the first byte is gzip's.
        var head = new byte[3];
        var length = source.ReadAtLeast(head, 1, throwOnEndOfStream: false);
        if (head[0] == 0x1F)
            length += source.ReadAtLeast(head.AsSpan(length), head.Length - length, throwOnEndOfStream: false);

        var whole = new PrefixedStream(head.AsMemory(0, length), source);
        return Archives.IsGzip(head) ? new StrictGzipStream(whole) : whole;
    }

    /// <summary>Appends a whole text as UTF-8, and returns that part of the buffer.</summary>
    public static ArraySegment<byte> AppendAsUtf8(ReadOnlySpan<byte> text, ByteBuffer output)
    {
        var start = output.Length;
        if (Detect(text[..Math.Min(text.Length, 4)]) is { } encoding)
            output.Append(encoding.GetString(text));
        else
            output.Append(text);
        return output.Segment[start..];
    }

    /// <summary>Reads a whole file, converting it to UTF-8.</summary>
    public static byte[] ReadFile(string path)
    {
        using var file = SharedFile.OpenRead(path);
        using var text = new MemoryStream();
        var utf8 = AsUtf8(file);
        var buffer = new byte[64 * 1024];
        while (utf8.Read(buffer) is var read and > 0)
        {
            text.Write(buffer, 0, read);
            if (text.Length > MaxFileBytes)
                throw new IOException($"{path} is over the limit of {MaxFileBytes >> 20} MB.");
        }

        return text.ToArray();
    }

    /// <summary>Splits text into lines. Each line keeps its ending: LF, CRLF, CR or none.</summary>
    public static IEnumerable<ReadOnlyMemory<byte>> Lines(ReadOnlyMemory<byte> text)
    {
        while (!text.IsEmpty)
        {
            var length = LengthOfFirstLine(text.Span);
            yield return text[..length];
            text = text[length..];
        }
    }

    /// <summary>
    /// Trims white space (including no-break and zero-width spaces), BOMs and the DOS end-of-file mark. Concatenated
    /// files can have a BOM on any line.
    /// </summary>
    public static ReadOnlySpan<byte> Trim(ReadOnlySpan<byte> line)
    {
        var hasPlainEnds = line is [> 0x20 and < 0x7F, .., > 0x20 and < 0x7F];
        return hasPlainEnds ? line : TrimEnd(TrimStart(line));
    }

    private static int LengthOfFirstLine(ReadOnlySpan<byte> text)
    {
        var end = text.IndexOfAny("\r\n"u8);
        if (end < 0)
            return text.Length;
        return end + (text[end..].StartsWith("\r\n"u8) ? 2 : 1);
    }

    private static ReadOnlySpan<byte> TrimStart(ReadOnlySpan<byte> text)
    {
        while (true)
        {
            Rune.DecodeFromUtf8(text, out var first, out var size);
            if (!IsBlank(first))
                return text;
            text = text[size..];
        }
    }

    private static ReadOnlySpan<byte> TrimEnd(ReadOnlySpan<byte> text)
    {
        while (true)
        {
            Rune.DecodeLastFromUtf8(text, out var last, out var size);
            if (!IsBlank(last))
                return text;
            text = text[..^size];
        }
    }

    // Empty or invalid UTF-8 decodes to U+FFFD, which is not blank, so the trimming loops end.
    private static bool IsBlank(Rune rune) => Rune.IsWhiteSpace(rune) || rune.Value is 0xFEFF or 0x200B or 0x1A;

    // Without a BOM, UTF-16 and UTF-32 are recognized by their zero bytes, since these files start with ASCII text.
    private static Encoding? Detect(ReadOnlySpan<byte> head) =>
        head switch
        {
            [0xFF, 0xFE, 0, 0] or [not 0, 0, 0, 0] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF] or [0, 0, 0, not 0] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };
}
