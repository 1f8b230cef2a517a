using System.Diagnostics;
using FastGeo.Files;

namespace FastGeo.Parsing;

/// <summary>Reads a text stream as UTF-8, and buffers its first bytes so that its format can be detected.</summary>
internal sealed class TextSample(Stream source)
{
    public const int MaxLength = 64 * 1024;

    private readonly byte[] _buffer = new byte[MaxLength];
    private Stream _utf8 = TextFile.AsUtf8(source);
    private int _length;

    public bool HasBom => _buffer.AsSpan(0, _length).StartsWith(Bom);

    /// <summary>The bytes buffered so far, excluding any BOM.</summary>
    public ReadOnlyMemory<byte> Bytes => _buffer.AsMemory((HasBom ? Bom.Length : 0).._length);

    /// <summary><see cref="Bytes"/>, excluding a last line that may be incomplete.</summary>
    public ReadOnlyMemory<byte> WholeLines => IsWholeText ? Bytes : Bytes[..(Bytes.Span.LastIndexOfAny("\r\n"u8) + 1)];

    public bool IsWholeText { get; private set; }

    /// <summary>What ends the lines of a log: LF, unless the sample has CRs and no LF.</summary>
    public LineEnds LineEnds =>
        Bytes.Span.Contains((byte)'\n') || !Bytes.Span.Contains((byte)'\r') ? LineEnds.LineFeed : LineEnds.Any;

    public static ReadOnlySpan<byte> Bom => "\uFEFF"u8;

    private bool CanReadMore => !IsWholeText && _length < MaxLength;

    private bool HasLine => !TextFile.Trim(WholeLines.Span).IsEmpty;

    /// <summary>Reads until the text ends or the buffer is full.</summary>
    public void ReadAll()
    {
        while (CanReadMore)
            ReadMore();
    }

    /// <summary>
    /// Waits without a time limit for the first non-blank line, then reads whatever else arrives within the timeout.
    /// </summary>
    public void ReadAvailable(TimeSpan timeout)
    {
        while (CanReadMore && !HasLine)
            ReadMore();

        var readAhead = new ReadAheadStream(_utf8);
        _utf8 = readAhead;
        var clock = Stopwatch.StartNew();
        while (CanReadMore && timeout - clock.Elapsed is { Ticks: > 0 } left && readAhead.IsReadyWithin(left))
            ReadMore();
    }

    /// <summary>Returns a stream of the whole text, including the buffered part but excluding any BOM.</summary>
    public Stream OpenWhole() => new PrefixedStream(Bytes, IsWholeText ? Stream.Null : _utf8);

    private void ReadMore()
    {
        var read = _utf8.Read(_buffer, _length, MaxLength - _length);
        _length += read;
        IsWholeText = read == 0;
    }
}
