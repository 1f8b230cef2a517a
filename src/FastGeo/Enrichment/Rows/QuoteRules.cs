using FastGeo.Parsing;

namespace FastGeo.Enrichment.Rows;

/// <summary>What the start of a table says about its quotes: a spreadsheet means them, but a log only copies them.</summary>
/// <param name="Separator">The character that separates cells.</param>
/// <param name="IsCsv">Whether the writer can be expected to quote its cells properly.</param>
/// <param name="LineWidth">The number of cells in a line, if no line has fewer when its quotes are ignored.</param>
/// <param name="LineEnds">What ends a line.</param>
internal sealed record QuoteRules(char Separator, bool IsCsv, int? LineWidth, LineEnds LineEnds)
{
    public static QuoteRules Of(TextSample start, char separator)
    {
        List<int> widths = [];
        var isCsv = separator is ',' or ';';
        var lines = new LineReader(new MemoryStream(start.WholeLines.ToArray()), start.LineEnds, TextSample.MaxLength);
        while (lines.Read())
        {
            // Titles and comments are not rows.
            var width = lines.Row.Span.Count((byte)separator) + 1;
            var text = TextFile.Trim(lines.Row.Span);
            if (text is [] or [(byte)'#', ..] || (width == 1 && widths.Count == 0))
                continue;

            isCsv |= widths.Count == 0 && text is [(byte)'"', .., (byte)'"'] && text.Count((byte)'"') == 2 * width;
            widths.Add(width);
        }

        // A visitor's text can add separators to a line, but cannot take any away.
        var fewest = widths.DefaultIfEmpty().Min();
        var isUsual = fewest > 1 && (fewest == widths[0] || 2 * widths.Count(width => width == fewest) >= widths.Count);
        return new(separator, isCsv, isUsual ? fewest : null, isUsual && !isCsv ? start.LineEnds : LineEnds.Any);
    }
}
