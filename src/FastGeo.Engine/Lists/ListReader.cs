using FastGeo.Addresses;
using FastGeo.Common;
using FastGeo.Formatting;
using FastGeo.Parsing;

namespace FastGeo.Lists;

/// <summary>Reads any publisher's list of networks. Its content decides whether it is JSON or text.</summary>
internal static class ListReader
{
    public const int MaxBytes = 100 << 20;
    public const int MaxNetworks = 2_000_000;

    /// <param name="source">The list, in any encoding that <see cref="TextFile"/> can read. It may be gzipped.</param>
    /// <exception cref="FailureException">The source is not a list, or is over a limit.</exception>
    public static ListContent Read(Stream source)
    {
        var text = ReadWhole(source);
        var content = TextFile.Trim(text.Span);
        if (content.IsEmpty)
            throw new FailureException("It is empty. A list with no networks still needs a line, such as a # comment.");
        if (content[0] == '<')
            throw new TableException(line: 1, "this is a web page, not a list of networks.");

        return JsonListReader.IsJson(content) ? JsonListReader.Read(text.Span) : TextListReader.Read(text);
    }

    /// <exception cref="FailureException">The size is over <see cref="MaxBytes"/>.</exception>
    public static void CheckSize(long bytes)
    {
        if (bytes > MaxBytes)
            throw new FailureException($"It is over the limit of {MaxBytes >> 20} MB for a list.");
    }

    /// <summary>A quick test that spares most other text the cost of being parsed.</summary>
    public static bool LooksLikeAddress(ReadOnlySpan<byte> text) =>
        text is [var first, ..]
        && (char.IsAsciiHexDigit((char)first) || first is (byte)':' or (byte)'[')
        && text.ContainsAny(".:"u8);

    public static bool TryParseNetwork(ReadOnlySpan<byte> text, out AddressRange network)
    {
        network = default;
        return LooksLikeAddress(text) && AddressRange.ParseClearingHostBits(text, out network) is null;
    }

    private static ReadOnlyMemory<byte> ReadWhole(Stream source)
    {
        const int ReadBytes = 64 * 1024;
        var text = new ByteBuffer(2 * ReadBytes);
        try
        {
            using var unpacked = TextFile.GunzipIfNeeded(source);
            var utf8 = TextFile.AsUtf8(unpacked);
            while (utf8.Read(text.GetSpan(ReadBytes)[..ReadBytes]) is > 0 and var count)
            {
                Pacer.Checkpoint();
                text.Advance(count);
                CheckSize(text.Length);
            }
        }
        catch (InvalidDataException error)
        {
            throw new FailureException("Its gzip data is damaged or cut short.", error);
        }

        return text.Span.StartsWith(TextSample.Bom) ? text.Memory[TextSample.Bom.Length..] : text.Memory;
    }
}
