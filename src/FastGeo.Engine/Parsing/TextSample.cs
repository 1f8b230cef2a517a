using System.Diagnostics;
using FastGeo.Files;

namespace FastGeo.Parsing;

/// <summary>A text as UTF-8, with its first bytes read ahead so that its form can be told.</summary>
internal sealed class TextSample(Stream source)
{
    public const int MaxLength = 64 * 1024;

    private readonly byte[] _buffer = new byte[MaxLength];
    private Stream _utf8 = TextFile.AsUtf8(source);
    private int _length;

    public bool HasBom => _buffer.AsSpan(0, _length).StartsWith(Bom);

    /// <summary>What has been read, after any BOM.</summary>
    public ReadOnlyMemory<byte> Bytes => _buffer.AsMemory((HasBom ? Bom.Length : 0).._length);

    /// <summary>The same, without a last line of which more may come.</summary>
    public ReadOnlyMemory<byte> WholeLines => IsWholeText ? Bytes : Bytes[..(Bytes.Span.LastIndexOfAny("\r\n"u8) + 1)];

    public bool IsWholeText { get; private set; }

    public static ReadOnlySpan<byte> Bom => "\uFEFF"u8;

    private bool CanReadMore => !IsWholeText && _length < MaxLength;

    private bool HasLine => !TextFile.Trim(WholeLines.Span).IsEmpty;

    /// <summary>Reads until the text has ended or there is no more room.</summary>
    public void ReadAll()
    {
        while (CanReadMore)
            ReadMore();
    }

    /// <summary>Reads one line however long that takes, and then whatever else comes within a time.</summary>
    public void ReadWhatComesWithin(TimeSpan timeout)
    {
        while (CanReadMore && !HasLine)
            ReadMore();

        var readAhead = new ReadAheadStream(_utf8);
        _utf8 = readAhead;
        var clock = Stopwatch.StartNew();
        while (CanReadMore && timeout - clock.Elapsed is { Ticks: > 0 } left && readAhead.IsReadyWithin(left))
            ReadMore();
    }

    /// <summary>The whole text, after any BOM.</summary>
    public Stream OpenWhole() => new PrefixedStream(Bytes, IsWholeText ? Stream.Null : _utf8);

    private void ReadMore()
    {
        var read = _utf8.Read(_buffer, _length, MaxLength - _length);
        _length += read;
        IsWholeText = read == 0;
    }
}
