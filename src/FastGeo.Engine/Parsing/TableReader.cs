using System.Text;
using FastGeo.Formatting;
using Sylvan.Data.Csv;

namespace FastGeo.Parsing;

/// <summary>An error on one line of a table that makes the rest of the table unreadable.</summary>
internal sealed class TableException(long line, string cause) : FailureException($"line {line}: {cause}");

/// <summary>Streams the rows of a CSV-style table in bounded memory, and preserves each row's original bytes.</summary>
/// <remarks>Empty lines are rows too. As in a spreadsheet, a quote is special only at the start of a cell.</remarks>
/// <param name="source">The table, in UTF-8 or another ASCII-compatible encoding, positioned after any BOM.</param>
/// <param name="separator">The character that separates cells.</param>
internal sealed class TableReader(Stream source, char separator) : IDisposable
{
    public const int MaxRowBytes = 1 << 20;

    private readonly Latin1Reader _text = new(source);
    private readonly ByteBuffer _cell = new();
    private CsvDataReader? _csv;
    private long _nextLine = 1;

    /// <summary>The supported separators, most common first.</summary>
    public static IReadOnlyList<char> Separators { get; } = [',', ';', '\t', '|'];

    /// <summary>The line on which the row starts.</summary>
    public long Line { get; private set; }

    public int CellCount => _csv!.RowFieldCount;

    /// <summary>The row's raw text, including its line ending, with one character for each byte.</summary>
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

    /// <summary>
    /// Parses the first rows from the beginning of a table, stopping at any row that cannot be parsed.
    /// </summary>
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
            // The sample may be cut off inside a quoted cell.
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
    /// Returns a cell without its quotes and surrounding spaces, or an empty span if the row has no such cell. The span
    /// is valid until the next cell is read.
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

            // No byte decodes to this character, so no line is treated as a comment.
            Comment = '\uFFFF',
            BufferSize = 64 * 1024,
            MaxBufferSize = MaxRowBytes,
        };

    private static int CountLineEnds(ReadOnlySpan<char> text) =>
        text.Count('\n') + text.Count('\r') - text.Count("\r\n");

    // The CSV parser treats the end of the file as a closing quote, so an unclosed quote would silently swallow all the
    // rows after it.
    private bool EndsInsideQuotes(ReadOnlySpan<char> row)
    {
        var isInside = false;
        var mayOpen = true;
        foreach (var character in row)
        {
            if (character == '"' && (isInside || mayOpen))
            {
                // An escaped quote ("") counts as closing the quoted text and reopening it.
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
