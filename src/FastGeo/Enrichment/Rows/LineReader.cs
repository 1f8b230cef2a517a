using FastGeo.Parsing;

namespace FastGeo.Enrichment.Rows;

/// <summary>Reads lines from a stream in bounded memory. Each line includes its original line ending.</summary>
/// <param name="source">The text.</param>
/// <param name="lineEnd">The byte that ends a line.</param>
internal sealed class LineReader(Stream source, byte lineEnd)
{
    private const int ReadBytes = 64 * 1024;

    private readonly byte[] _buffer = new byte[TableReader.MaxRowBytes + ReadBytes];
    private int _start;
    private int _end;
    private bool _hasEnded;
    private long _lineNumber;

    /// <summary>
    /// Chooses the byte that ends lines: CR if the sample has a CR and no LF, and otherwise LF. With LF, a lone CR is
    /// part of its line.
    /// </summary>
    public static byte LineEndOf(TextSample start) =>
        (byte)(start.Bytes.Span.Contains((byte)'\n') || !start.Bytes.Span.Contains((byte)'\r') ? '\n' : '\r');

    /// <summary>Returns the length of a line without its line ending.</summary>
    public static int LengthWithoutEnding(ReadOnlySpan<byte> line) =>
        line switch
        {
            [.., (byte)'\r', (byte)'\n'] => line.Length - 2,
            [.., (byte)'\r' or (byte)'\n'] => line.Length - 1,
            _ => line.Length,
        };

    /// <summary>Reads the next line. The span is valid until the next call.</summary>
    /// <exception cref="TableException">The line is too long.</exception>
    public bool TryRead(out ReadOnlySpan<byte> line)
    {
        _lineNumber++;
        var searched = 0;
        while (true)
        {
            var unread = _buffer.AsSpan(_start.._end);
            var end = unread[searched..].IndexOf(lineEnd);
            line = end < 0 ? unread : unread[..(searched + end + 1)];
            if (line.Length > TableReader.MaxRowBytes)
                throw new TableException(_lineNumber, $"the line is over {TableReader.MaxRowBytes >> 20} MB.");

            if (end >= 0 || _hasEnded)
            {
                _start += line.Length;
                return !line.IsEmpty;
            }

            searched = unread.Length;
            Fill();
        }
    }

    private void Fill()
    {
        if (_start > 0)
            _buffer.AsSpan(_start.._end).CopyTo(_buffer);
        _end -= _start;
        _start = 0;

        var read = source.Read(_buffer, _end, ReadBytes);
        _end += read;
        _hasEnded = read == 0;
    }
}
