using System.Text;
using FastGeo.Formatting;

namespace FastGeo.Parsing;

/// <summary>What is irregular about the quotes in a row.</summary>
[Flags]
internal enum QuoteFaults
{
    None = 0,

    /// <summary>A cell opens a quote that the row does not close.</summary>
    Unclosed = 1,

    /// <summary>A cell goes on after its closing quote, which CSV does not allow.</summary>
    TextAfterQuote = 2,
}

/// <summary>Splits one row of a table into cells. The row's bytes may be in any ASCII-compatible encoding.</summary>
/// <remarks>As in a spreadsheet, a quote is special only at the start of a cell.</remarks>
/// <param name="separator">The character that separates cells. If it is a space, a run of spaces counts as one.</param>
internal sealed class TableRow(char separator)
{
    private const byte Quote = (byte)'"';

    private readonly List<CellBounds> _cells = [];
    private readonly ByteBuffer _unquoted = new();
    private ReadOnlyMemory<byte> _written;

    public char Separator => separator;

    public int CellCount => _cells.Count;

    /// <summary>The row's original bytes, including its line ending.</summary>
    public ReadOnlySpan<byte> Written => _written.Span;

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

    /// <summary>Splits a row. A quote that does not close is read as text.</summary>
    public QuoteFaults Split(ReadOnlyMemory<byte> row) => Split(row, honorsQuotes: true, startsInQuotes: false);

    /// <summary>Splits a line that continues a quoted cell of the line before.</summary>
    public QuoteFaults SplitContinuation(ReadOnlyMemory<byte> line) =>
        Split(line, honorsQuotes: true, startsInQuotes: true);

    /// <summary>Splits a row at every separator, and reads its quotes as text.</summary>
    public void SplitIgnoringQuotes(ReadOnlyMemory<byte> row) => Split(row, honorsQuotes: false, startsInQuotes: false);

    /// <summary>Splits the row again with its quotes as text, if only that gives it the expected number of cells.</summary>
    public void IgnoreQuotesToFit(int width)
    {
        if (CellCount == width || !Written.Contains(Quote))
            return;

        SplitIgnoringQuotes(_written);
        if (CellCount != width)
            Split(_written);
    }

    /// <summary>
    /// Returns a cell without its quotes and surrounding spaces, or an empty span if the row has no such cell. The span
    /// is valid until the next cell is read.
    /// </summary>
    public ReadOnlySpan<byte> Cell(int index)
    {
        if ((uint)index >= (uint)CellCount)
            return default;

        var (start, end, closingQuote) = _cells[index];
        var cell =
            closingQuote < 0
                ? Written[start..end]
                : Unquote(Written[(start + 1)..closingQuote], Written[(closingQuote + 1)..end]);
        var text = TextFile.Trim(cell);

        // In 'a, "b"' the quote is not at the start of its cell, but the writer meant it to be.
        var hasLateQuotes = cell is [(byte)' ', ..] && text is [Quote, .., Quote];
        return hasLateQuotes ? TextFile.Trim(text[1..^1]) : text;
    }

    public string[] Texts() =>
        [.. Enumerable.Range(0, CellCount).Select(index => Encoding.UTF8.GetString(Cell(index)))];

    // Returns the index of the first quote that is not doubled, or -1.
    private static int ClosingQuoteIn(ReadOnlySpan<byte> text, int from)
    {
        while (text[from..].IndexOf(Quote) is >= 0 and var found)
        {
            if (text[(from + found)..] is not [Quote, Quote, ..])
                return from + found;
            from += found + 2;
        }

        return -1;
    }

    private QuoteFaults Split(ReadOnlyMemory<byte> row, bool honorsQuotes, bool startsInQuotes)
    {
        _written = row;
        _cells.Clear();
        var text = row.Span[..LineReader.LengthWithoutEnding(row.Span)];
        var faults = QuoteFaults.None;
        for (var start = 0; start <= text.Length; startsInQuotes = false)
        {
            var closingQuote = -1;
            if (startsInQuotes || (honorsQuotes && text[start..] is [Quote, ..]))
            {
                closingQuote = ClosingQuoteIn(text, startsInQuotes ? start : start + 1);
                if (closingQuote < 0)
                {
                    faults |= QuoteFaults.Unclosed;
                    honorsQuotes = false;
                }
            }

            var unquotedStart = Math.Max(start, closingQuote + 1);
            var length = text[unquotedStart..].IndexOf((byte)separator);
            var end = length < 0 ? text.Length : unquotedStart + length;
            if (closingQuote >= 0 && end > unquotedStart)
                faults |= QuoteFaults.TextAfterQuote;
            if (end > start || separator != ' ')
                _cells.Add(new(start, end, closingQuote));
            start = end + 1;
        }

        return faults;
    }

    private ReadOnlySpan<byte> Unquote(ReadOnlySpan<byte> quoted, ReadOnlySpan<byte> afterQuote)
    {
        _unquoted.Clear();
        while (quoted.IndexOf(Quote) is >= 0 and var doubled)
        {
            _unquoted.Append(quoted[..(doubled + 1)]);
            quoted = quoted[(doubled + 2)..];
        }

        return _unquoted.Append(quoted).Append(afterQuote).Span;
    }

    /// <summary>Offsets in the row. <c>ClosingQuote</c> is -1 for a cell that is not quoted.</summary>
    private readonly record struct CellBounds(int Start, int End, int ClosingQuote);
}
