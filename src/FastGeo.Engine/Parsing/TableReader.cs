using System.Text;
using FastGeo.Formatting;
using Sylvan.Data.Csv;

namespace FastGeo.Parsing;

/// <summary>A table cannot be read on from one of its lines.</summary>
internal sealed class TableException(long line, string cause) : FailureException($"line {line}: {cause}");

/// <summary>Reads a table's rows as they come, in bounded memory, and keeps each one's bytes as they were.</summary>
/// <remarks>
/// Every line is a row, an empty one too. A quote counts only at the start of a cell, as in a spreadsheet.
/// </remarks>
/// <param name="source">The table, in UTF-8 or any other encoding that agrees with ASCII, after any BOM.</param>
/// <param name="separator">What stands between cells.</param>
internal sealed class TableReader(Stream source, char separator) : IDisposable
{
    public const int MaxRowBytes = 1 << 20;

    private readonly Latin1Reader _text = new(source);
    private readonly ByteBuffer _cell = new();
    private CsvDataReader? _csv;
    private long _nextLine = 1;

    /// <summary>The separators that tables have, the most usual first.</summary>
    public static IReadOnlyList<char> Separators { get; } = [',', ';', '\t', '|'];

    /// <summary>The line on which the row starts.</summary>
    public long Line { get; private set; }

    public int CellCount => _csv!.RowFieldCount;

    /// <summary>The row as it was written, with its line ending, and one character for each byte.</summary>
    public ReadOnlySpan<char> Written => _csv!.GetRawRecordSpan();

    /// <summary>Whether the row has nothing but separators and spaces.</summary>
    public bool IsBlank
    {
        get
        {
            for (var i = 0; i < CellCount; i++)
            {
                if (!Cell(i).IsEmpty)
                    return false;
            }

            return true;
        }
    }

    /// <summary>The first rows of the start of a table, as far as they can be read.</summary>
    public static List<string[]> Sample(ReadOnlyMemory<byte> start, char separator, int maxRows)
    {
        List<string[]> rows = [];
        using var table = new TableReader(new MemoryStream(start.ToArray()), separator);
        try
        {
            while (rows.Count < maxRows && table.Read())
                rows.Add(table.Texts());
        }
        catch (TableException)
        {
            // The start may end inside a quote.
        }

        return rows;
    }

    /// <summary>Moves to the next row, and returns whether there is one.</summary>
    /// <exception cref="TableException">The row is too long, or has a quote that never closes.</exception>
    public bool Read()
    {
        Line = _nextLine;
        try
        {
            _csv ??= CsvDataReader.Create(_text, OptionsFor(separator));
            if (!_csv.Read())
                return false;
        }
        catch (CsvRecordTooLargeException)
        {
            throw new TableException(
                Line,
                $"the row is over {MaxRowBytes >> 20} MB, or has a quote that never closes."
            );
        }

        var written = Written;
        if (_text.HasEnded && EndsInsideQuotes(written))
            throw new TableException(Line, "a quote never closes.");

        // Only a quoted cell can hold a line break.
        _nextLine += written.Contains('"') ? CountLineEnds(written) : 1;
        return true;
    }

    /// <summary>
    /// A cell without its quotes and outer spaces, or nothing past the row's end. It lasts until the next.
    /// </summary>
    public ReadOnlySpan<byte> Cell(int index)
    {
        if ((uint)index >= (uint)CellCount)
            return default;

        var characters = _csv!.GetFieldSpan(index);
        var bytes = _cell.GetSpan(characters.Length);
        var length = Encoding.Latin1.GetBytes(characters, bytes);
        var text = TextFile.Trim(bytes[..length]);

        // A space after the separator keeps the parser from seeing the quotes.
        var hasLateQuotes = characters is [' ', ..] && text is [(byte)'"', .., (byte)'"'];
        return hasLateQuotes ? TextFile.Trim(text[1..^1]) : text;
    }

    public string[] Texts() =>
        [.. Enumerable.Range(0, CellCount).Select(index => Encoding.UTF8.GetString(Cell(index)))];

    public void Dispose()
    {
        _csv?.Dispose();
        _text.Dispose();
    }

    private static CsvDataReaderOptions OptionsFor(char separator) =>
        new()
        {
            HasHeaders = false,
            Delimiter = separator,
            CsvStyle = CsvStyle.Lax,

            // No byte is this character, so no line is a comment.
            Comment = '\uFFFF',
            BufferSize = 64 * 1024,
            MaxBufferSize = MaxRowBytes,
        };

    private static int CountLineEnds(ReadOnlySpan<char> text) =>
        text.Count('\n') + text.Count('\r') - text.Count("\r\n");

    // The parser takes the end of the file for a closing quote, which would hide every row after the opening one.
    private bool EndsInsideQuotes(ReadOnlySpan<char> row)
    {
        var isInside = false;
        var mayOpen = true;
        foreach (var character in row)
        {
            if (character == '"' && (isInside || mayOpen))
            {
                // A doubled quote closes and opens again.
                isInside = !isInside;
                mayOpen = true;
            }
            else if (!isInside)
            {
                mayOpen = character == separator;
            }
        }

        return isInside;
    }
}
