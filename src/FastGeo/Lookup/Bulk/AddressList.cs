using System.Buffers;
using System.Text.Json;
using FastGeo.Common;
using FastGeo.Text;

namespace FastGeo.Lookup.Bulk;

/// <summary>Reads addresses one at a time from lines of text or a JSON array, in constant memory.</summary>
internal sealed class AddressList
{
    // No address is near this long. Of a longer line, only this much is kept to show in its error.
    private const int MaxShown = 256;

    private static readonly SearchValues<byte> ValueEnds = SearchValues.Create(",] \t\r\n"u8);

    private readonly Stream _text = Stream.Null;
    private readonly Action? _beforeWaiting;
    private readonly byte[] _buffer;
    private byte[]? _unescaped;
    private int _start;
    private int _end;
    private bool _ended;
    private bool? _isArray;
    private JsonReaderState _json = new(new JsonReaderOptions { AllowTrailingCommas = true });

    /// <summary>Reads a list as it comes.</summary>
    /// <param name="source">The list, saved in any way that <see cref="SavedText"/> reads.</param>
    /// <param name="beforeWaiting">Called before each read that may block, so that a filter can send what it has.</param>
    public AddressList(Stream source, Action? beforeWaiting = null)
    {
        _text = SavedText.AsUtf8(source);
        _beforeWaiting = beforeWaiting;
        _buffer = new byte[64 * 1024];
    }

    /// <summary>Reads a whole list where it lies, and leaves it unchanged.</summary>
    public AddressList(ArraySegment<byte> utf8)
    {
        _buffer = utf8.Array!;
        _start = utf8.Offset;
        _end = utf8.Offset + utf8.Count;
        _ended = true;
    }

    /// <exception cref="FailureException">The list is a JSON object, an archive or a spreadsheet.</exception>
    public bool IsJsonArray => _isArray ??= Sniff();

    private Span<byte> Unread => _buffer.AsSpan(_start, _end - _start);

    /// <summary>Gives the next entry, which lasts until the next call.</summary>
    /// <exception cref="FailureException">A JSON array is malformed.</exception>
    public bool TryNext(out ReadOnlySpan<byte> entry)
    {
        var found = IsJsonArray ? TryNextItem(out entry) : TryNextLine(out entry);
        entry = entry[..Math.Min(entry.Length, MaxShown)];
        return found;
    }

    private bool Sniff()
    {
        do
        {
            var text = SavedText.Trim(Unread);
            if (Archives.IsZip(text) || Archives.IsGzip(text))
            {
                throw new FailureException(
                    "The list is an archive or a spreadsheet file. Give it as plain text, one address a line."
                );
            }

            if (text is [(byte)'{', .. var members] && SavedText.Trim(members) is [(byte)'"' or (byte)'}', ..])
            {
                throw new FailureException(
                    "The list is a JSON object. Give a JSON array of strings, or one address a line."
                );
            }

            if (
                text is [(byte)'[', .. var items]
                && SavedText.Trim(items) is { IsEmpty: false } first
                && (first[0] == '"' || first.ContainsAny(",]"u8) || _ended)
            )
            {
                // "[2001:db8::1]" and "[a title]" begin lines. Only what begins a JSON value makes an array.
                var word = first.IndexOfAny(ValueEnds) is >= 0 and var end ? first[..end] : first;
                var isArray =
                    word is [] or [(byte)'"' or (byte)'{' or (byte)'[', ..]
                    || long.TryParse(word, out _)
                    || word.SequenceEqual("null"u8)
                    || word.SequenceEqual("true"u8)
                    || word.SequenceEqual("false"u8);
                if (isArray)
                    _start += Unread.IndexOf((byte)'[');
                return isArray;
            }

            // Until three bytes have come, they may yet turn out to be a BOM.
            if (text is [not ((byte)'[' or (byte)'{'), ..] && _end >= 3)
                return false;
        } while (Fill());
        return SavedText.Trim(Unread) is [(byte)'[', .. var rest] && SavedText.Trim(rest).IsEmpty;
    }

    private bool TryNextLine(out ReadOnlySpan<byte> line)
    {
        while (true)
        {
            var unread = Unread;
            var end = unread.IndexOfAny((byte)'\n', (byte)'\r');
            if (end < 0 && !_ended)
            {
                // The middle of a line that fills the buffer is dropped.
                if (unread.Length == _buffer.Length)
                    _end = _buffer.Length / 2;
                Fill();
                continue;
            }

            line = end < 0 ? unread : unread[..end];
            if (unread.IsEmpty)
                return false;
            _start += end < 0 ? unread.Length : end + 1;

            if (
                line.IndexOf((byte)'#') is >= 0 and var comment
                && (SavedText.Trim(line[..comment]).IsEmpty || line[comment - 1] is (byte)' ' or (byte)'\t')
            )
            {
                line = line[..comment];
            }

            line = SavedText.Trim(line);

            // A spreadsheet may quote the one column that it exports.
            if (line is [(byte)'"', .. var quoted, (byte)'"'] && !quoted.Contains((byte)'"'))
                line = quoted;
            if (!line.IsEmpty)
                return true;
        }
    }

    private bool TryNextItem(out ReadOnlySpan<byte> item)
    {
        try
        {
            while (true)
            {
                var json = new Utf8JsonReader(Unread, _ended, _json);
                var hasToken = json.Read();
                var tokenStart = (int)json.TokenStartIndex;
                if (hasToken && (json.CurrentDepth == 0 || json.TrySkip()))
                {
                    item =
                        json.TokenType == JsonTokenType.String
                            ? TextOf(ref json)
                            : Unread[tokenStart..(int)json.BytesConsumed];
                    (_start, _json) = (_start + (int)json.BytesConsumed, json.CurrentState);
                    if (json.CurrentDepth > 0)
                        return true;
                    continue;
                }

                item = default;
                if (_ended)
                    return false;
                if (!hasToken)
                    (_start, _json) = (_start + (int)json.BytesConsumed, json.CurrentState);
                if (Unread.Length == _buffer.Length)
                    throw new FailureException("An item of the JSON array is longer than 64 KB.");
                Fill();
            }
        }
        catch (JsonException fault)
        {
            throw new FailureException(
                $"The JSON array is malformed or cut short at line {fault.LineNumber + 1}, byte {fault.BytePositionInLine + 1}.",
                fault
            );
        }
    }

    private ReadOnlySpan<byte> TextOf(scoped ref Utf8JsonReader json)
    {
        var written = _buffer.AsSpan(_start + (int)json.TokenStartIndex + 1, json.ValueSpan.Length);
        if (!json.ValueIsEscaped || written.Length > MaxShown)
            return written;
        try
        {
            _unescaped ??= new byte[MaxShown];
            return _unescaped.AsSpan(0, json.CopyString(_unescaped));
        }
        catch (InvalidOperationException)
        {
            // Half a surrogate pair. It is no address either way, and costs only its own item.
            return written;
        }
    }

    private bool Fill()
    {
        if (_ended)
            return false;
        Unread.CopyTo(_buffer);
        _end -= _start;
        _start = 0;
        if (_end == _buffer.Length)
            return false;

        _beforeWaiting?.Invoke();
        var read = _text.Read(_buffer, _end, _buffer.Length - _end);
        _end += read;
        _ended = read == 0;
        return true;
    }
}
