using System.Text;
using FastGeo.Common;
using FastGeo.Parsing;

namespace FastGeo.Enrichment.Forms;

internal enum InputKind
{
    Table,
    JsonLines,
    Text,
}

/// <summary>The format of an input, detected from its first bytes.</summary>
/// <param name="Kind">Whether the input is a table, JSON Lines or text.</param>
/// <param name="Table">The table's layout, or null if the input is not a table.</param>
internal sealed record InputForm(InputKind Kind, TableShape? Table = null)
{
    /// <param name="start">The input's first bytes.</param>
    /// <param name="kind">The kind given by <c>--format</c>, or null to detect it.</param>
    /// <param name="column">The value of <c>--column</c>, or null.</param>
    /// <exception cref="FailureException">
    /// The input cannot be enriched: it is an archive, a spreadsheet, a JSON document, or compressed other than by
    /// gzip.
    /// </exception>
    public static InputForm Of(TextSample start, InputKind? kind, string? column)
    {
        RefusePackedFiles(start.Bytes.Span);
        var sample = start.WholeLines.IsEmpty ? start.Bytes : start.WholeLines;
        if (kind is InputKind.Table)
            return new(InputKind.Table, TableShape.BestGuess(sample, column));
        if (kind is { } given)
            return new(given);

        var lines = TextFile
            .Lines(sample)
            .Select(line => Encoding.UTF8.GetString(TextFile.Trim(line.Span)))
            .Where(line => line.Length > 0)
            .ToList();
        RefuseJsonDocuments(lines);
        if (lines.Count > 0 && 2 * lines.Count(StartsObject) >= lines.Count)
            return new(InputKind.JsonLines);

        var table = TableShape.BestGuess(sample, column);
        return table.LooksLikeTable ? new(InputKind.Table, table) : new(InputKind.Text);
    }

    private static bool StartsObject(string line) =>
        line is ['{', .. var members] && members.TrimStart() is ['"' or '}', ..];

    // A JSON document would otherwise be treated as text, and appending fields to its lines would make it invalid.
    private static void RefuseJsonDocuments(List<string> lines)
    {
        var isDocument = lines switch
        {
            ["{", ['"', ..], ..] or ["[", ['"' or '{', ..], ..] => true,
            [['[', .. var items], ..] => StartsObject(items.TrimStart()),
            _ => false,
        };
        if (isDocument)
        {
            throw new FailureException(
                "This is a JSON document, and not one object a line. jq -c '.[]' turns an array into JSON Lines."
            );
        }
    }

    private static void RefusePackedFiles(ReadOnlySpan<byte> start)
    {
        var isOldSpreadsheet = start is [0xD0, 0xCF, 0x11, 0xE0, ..];
        if (Archives.IsZip(start) || Archives.IsTar(start) || isOldSpreadsheet)
            throw new FailureException("This is an archive or a spreadsheet file. Unpack it, or save it as CSV.");

        var isXz = start is [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', ..];
        var isZstandard = start is [0x28, 0xB5, 0x2F, 0xFD, ..];
        var isBzip2 = start is [(byte)'B', (byte)'Z', (byte)'h', _, (byte)'1', (byte)'A', (byte)'Y', ..];
        if (isXz || isZstandard || isBzip2)
            throw new FailureException("This is compressed, and not with gzip. Unpack it into a pipe.");
    }
}
