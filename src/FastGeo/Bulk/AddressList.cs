using System.Text.Json;
using FastGeo.Common;
using FastGeo.Parsing;

namespace FastGeo.Bulk;

/// <summary>Reads addresses one at a time from lines of text or a JSON array, in constant memory.</summary>
internal sealed class AddressList
{
    public const int BufferBytes = 64 * 1024;

    // Entries are truncated to this length. No address is nearly this long, so a longer entry is needed only for
    // display in its error.
    private const int MaxEntryLength = 256;

    private readonly Stream _text = Stream.Null;
    private readonly byte[] _buffer;
    private byte[]? _unescaped;
    private int _start;
    private int _end;
    private bool _ended;
    private ListForm? _form;
    private int _linesAboveArray;
    private JsonReaderState _json = new(new JsonReaderOptions { AllowTrailingCommas = true });

    /// <summary>Reads a list from a stream, in any encoding that <see cref="TextFile"/> supports.</summary>
    public AddressList(Stream source)
    {
        _text = TextFile.AsUtf8(source);
        _buffer = new byte[BufferBytes];
    }

    /// <summary>Reads a list that is already in memory, without copying or modifying it.</summary>
    public AddressList(ArraySegment<byte> utf8)
    {
        _buffer = utf8.Array!;
        _start = utf8.Offset;
        _end = utf8.Offset + utf8.Count;
        _ended = true;
    }

    /// <exception cref="FailureException">The list is a JSON object, an archive or a spreadsheet.</exception>
    public bool IsJsonArray
    {
        get
        {
            _form ??= DetectFormat();
            return _form == ListForm.JsonArray;
        }
    }

    private Span<byte> Unread => _buffer.AsSpan(_start, _end - _start);

    /// <summary>Reads the next entry. The span is valid until the next call.</summary>
    /// <exception cref="FailureException">A JSON array is malformed.</exception>
    public bool TryNext(out ReadOnlySpan<byte> entry)
    {
        var found = IsJsonArray ? TryNextItem(out entry) : TryNextLine(out entry);
        entry = entry[..Math.Min(entry.Length, MaxEntryLength)];
        return found;
    }

    private static ReadOnlySpan<byte> WithoutComment(ReadOnlySpan<byte> line)
    {
        var hash = line.IndexOf((byte)'#');
        if (hash < 0)
            return line;
        var before = line[..hash];
        var startsComment = TextFile.Trim(before).IsEmpty || before[^1] is (byte)' ' or (byte)'\t';
        return startsComment ? before : line;
    }

    // A list copied from source code has a comma after each address.
    private static ReadOnlySpan<byte> WithoutComma(ReadOnlySpan<byte> line) =>
        line is [_, .., (byte)','] ? TextFile.Trim(line[..^1]) : line;

    // A spreadsheet may quote the values when it exports a single column.
    private static ReadOnlySpan<byte> WithoutQuotes(ReadOnlySpan<byte> line) =>
        line is [(byte)'"', .. var quoted, (byte)'"'] && !quoted.Contains((byte)'"') ? quoted : line;

    private ListForm DetectFormat()
    {
        var form = ListForms.Of(Unread, _ended);
        while (form is null && Unread.Length < _buffer.Length)
        {
            Fill();
            form = ListForms.Of(Unread, _ended);
        }

        // If the format is still unknown when the buffer is full, read the list as lines. The exception is a lone
        // opening bracket with only white space around it, which starts an array.
        form ??= TextFile.Trim(Unread) is [(byte)'['] ? ListForm.JsonArray : ListForm.Lines;

        // Skip to the opening bracket, because Utf8JsonReader rejects the preamble, a BOM and non-ASCII white space.
        if (form == ListForm.JsonArray)
        {
            var preamble = Unread[..ListForms.LengthOfPreamble(Unread)];
            _linesAboveArray = preamble.Count((byte)'\n');
            _start += preamble.Length + Unread[preamble.Length..].IndexOf((byte)'[');
        }

        return form.Value;
    }

    private bool TryNextLine(out ReadOnlySpan<byte> line)
    {
        while (true)
        {
            var unread = Unread;
            var end = unread.IndexOfAny((byte)'\n', (byte)'\r');
            if (end < 0 && !_ended)
            {
                // If one line fills the whole buffer, discard the buffer's second half to make room, and keep looking
                // for the end of the line.
                if (unread.Length == _buffer.Length)
                    _end = _buffer.Length / 2;
                Fill();
                continue;
            }

            line = end < 0 ? unread : unread[..end];
            if (unread.IsEmpty)
                return false;
            _start += end < 0 ? unread.Length : end + 1;

            Pacer.CountItem();
            if (ListForms.HasNoEntry(line))
                continue;

            line = WithoutQuotes(WithoutComma(TextFile.Trim(WithoutComment(line))));
            if (!line.IsEmpty)
                return true;
        }
    }

    private bool TryNextItem(out ReadOnlySpan<byte> item)
    {
        Pacer.CountItem();
        try
        {
            while (true)
            {
                var json = new Utf8JsonReader(Unread, _ended, _json);
                var hasToken = json.Read();
                var tokenStart = (int)json.TokenStartIndex;
                if (hasToken && json.CurrentDepth == 0)
                {
                    // The token is the opening or closing bracket of the outer array.
                    Consume(json);
                    if (json.TokenType == JsonTokenType.StartArray)
                        continue;

                    // Only blank lines, comments and Markdown code fences may follow the array.
                    if (TryNextLine(out item))
                        throw new FailureException("The JSON array is malformed: other text follows its end.");
                    return false;
                }

                var hasWholeItem = hasToken && json.TrySkip();
                if (hasWholeItem)
                {
                    var isString = json.TokenType == JsonTokenType.String;
                    item = isString ? TextOf(ref json) : Unread[tokenStart..(int)json.BytesConsumed];
                    Consume(json);
                    return true;
                }

                item = default;
                if (_ended)
                    return false;
                if (!hasToken)
                    Consume(json);
                if (Unread.Length == _buffer.Length)
                    throw new FailureException("An item of the JSON array is longer than 64 KB.");
                Fill();
            }
        }
        catch (JsonException error)
        {
            var place = $"line {_linesAboveArray + error.LineNumber + 1}, byte {error.BytePositionInLine + 1}";
            throw new FailureException($"The JSON array is malformed or cut short at {place}.", error);
        }
    }

    private void Consume(scoped in Utf8JsonReader json)
    {
        _start += (int)json.BytesConsumed;
        _json = json.CurrentState;
    }

    private ReadOnlySpan<byte> TextOf(scoped ref Utf8JsonReader json)
    {
        var written = _buffer.AsSpan(_start + (int)json.TokenStartIndex + 1, json.ValueSpan.Length);
        if (!json.ValueIsEscaped || written.Length > MaxEntryLength)
            return written;
        try
        {
            _unescaped ??= new byte[MaxEntryLength];
            return _unescaped.AsSpan(0, json.CopyString(_unescaped));
        }
        catch (InvalidOperationException)
        {
            // The string has an unpaired surrogate or invalid UTF-8, so it cannot be an address. Return the raw bytes,
            // so that only this item fails.
            return written;
        }
    }

    // Moves the unread bytes to the front of the buffer and reads more after them. The unread bytes must not fill the
    // whole buffer.
    private void Fill()
    {
        Pacer.Checkpoint();
        Unread.CopyTo(_buffer);
        _end -= _start;
        _start = 0;

        var read = _text.Read(_buffer, _end, _buffer.Length - _end);
        _end += read;
        _ended = read == 0;
    }
}
