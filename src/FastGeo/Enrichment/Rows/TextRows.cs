using FastGeo.Enrichment.Addresses;
using FastGeo.Formatting;
using FastGeo.Parsing;

namespace FastGeo.Enrichment.Rows;

/// <summary>Reads a log or other text, in which a row is a line.</summary>
internal static class TextRows
{
    public static void Read(LineReader lines, string? column, RowQueue queue)
    {
        var number = NumberOf(column);
        while (lines.TryRead(out var line))
        {
            var address = AddressFinder.Find(line, number);
            var role = TextFile.Trim(line).IsEmpty ? RowRole.EmptyLine : RowBatch.RoleFor(address);
            queue.Current.Add(line, role, address, insertAt: LineReader.LengthWithoutEnding(line));
        }
    }

    private static int NumberOf(string? column)
    {
        if (column is null)
            return 1;
        if (Digits.TryParse(column, out int number) && number > 0)
            return number;

        throw new UsageException(
            $"No header has a column {MessageText.Quoted(column)}, so this is read as text. "
                + "There --column is a number: 2 is a line's second address."
        );
    }
}
