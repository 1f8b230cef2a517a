namespace FastGeo.Parsing;

/// <summary>What ends a line.</summary>
internal enum LineEnds
{
    /// <summary>LF, CRLF or CR.</summary>
    Any,

    /// <summary>LF or CRLF. A CR by itself is part of its line.</summary>
    LineFeed,
}

/// <summary>
/// Reads rows from a stream in bounded memory. A row is one line, unless the caller adds the following lines to it.
/// Each line keeps its ending.
/// </summary>
/// <param name="source">The text.</param>
/// <param name="ends">What ends a line.</param>
/// <param name="maxRowBytes">The longest row allowed.</param>
internal sealed class LineReader(Stream source, LineEnds ends, int maxRowBytes)
{
    private const int ReadBytes = 64 * 1024;

    private byte[] _buffer = new byte[2 * ReadBytes];
    private int _rowStart;
    private int _rowLength;
    private int _firstLineLength;
    private int _end;
    private bool _hasEnded;

    /// <summary>The current row. It is valid until the next line is read or added.</summary>
    public ReadOnlyMemory<byte> Row => _buffer.AsMemory(_rowStart, _rowLength);

    /// <summary>The number of the row's first line, counting from 1.</summary>
    public long FirstLine { get; private set; }

    /// <summary>The number of the row's last line.</summary>
    public long LastLine { get; private set; }

    /// <summary>Returns the length of a line without its line ending.</summary>
    public static int LengthWithoutEnding(ReadOnlySpan<byte> line) =>
        line switch
        {
            [.., (byte)'\r', (byte)'\n'] => line.Length - 2,
            [.., (byte)'\r' or (byte)'\n'] => line.Length - 1,
            _ => line.Length,
        };

    /// <summary>Starts a new row with the next line, and returns whether there is one.</summary>
    /// <exception cref="TableException">The line is too long.</exception>
    public bool Read()
    {
        _rowStart += _rowLength;
        _rowLength = 0;
        FirstLine = LastLine + 1;
        var hasLine = TryAddLine(out var line);
        _firstLineLength = line.Length;
        return hasLine;
    }

    /// <summary>Adds the next line to the row, and returns whether there is one.</summary>
    /// <exception cref="TableException">The row is too long.</exception>
    public bool TryAddLine(out ReadOnlyMemory<byte> line)
    {
        var length = LengthOfNextLine();
        line = _buffer.AsMemory(_rowStart + _rowLength, length);
        if (length == 0)
            return false;

        _rowLength += length;
        LastLine++;
        return true;
    }

    /// <summary>Shortens the row to its first line, so that the lines that were added are read again.</summary>
    public void KeepFirstLine()
    {
        _rowLength = _firstLineLength;
        LastLine = FirstLine;
    }

    private int LengthOfNextLine()
    {
        var searched = 0;
        while (true)
        {
            var unread = _buffer.AsSpan((_rowStart + _rowLength).._end);
            var rest = unread[searched..];
            var found = ends == LineEnds.Any ? rest.IndexOfAny((byte)'\n', (byte)'\r') : rest.IndexOf((byte)'\n');
            var length =
                found < 0 ? unread.Length : searched + found + (rest[found..] is [(byte)'\r', (byte)'\n', ..] ? 2 : 1);
            if (_rowLength + length > maxRowBytes)
                throw TooLong();

            // A CR at the end of what has arrived may be the first half of a CRLF.
            var isComplete = found >= 0 && rest[found..] is not [(byte)'\r'];
            if (isComplete || _hasEnded)
                return length;

            searched = Math.Max(0, unread.Length - 1);
            Fill();
        }
    }

    private TableException TooLong() =>
        new(
            FirstLine,
            _rowLength == 0
                ? $"the line is over {maxRowBytes >> 20} MB."
                : $"the row is over {maxRowBytes >> 20} MB, or has a quote that never closes."
        );

    private void Fill()
    {
        if (_buffer.Length - _end < ReadBytes)
        {
            var kept = _buffer.AsSpan(_rowStart.._end);
            if (kept.Length + ReadBytes > _buffer.Length)
                _buffer = new byte[2 * _buffer.Length];
            kept.CopyTo(_buffer);
            (_rowStart, _end) = (0, kept.Length);
        }

        var read = source.Read(_buffer, _end, ReadBytes);
        _end += read;
        _hasEnded = read == 0;
    }
}
