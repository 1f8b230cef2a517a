using System.Text;
using FastGeo.Common;
using FastGeo.Enrichment.Addresses;
using FastGeo.Parsing;

namespace FastGeo.Enrichment.Forms;

internal enum InputKind
{
    Table,
    JsonLines,
    Text,

    /// <summary>A log that names its fields, such as a W3C log or Zeek's.</summary>
    FieldLog,
}

/// <summary>The format of an input, detected from its first bytes.</summary>
/// <param name="Kind">The kind of input.</param>
/// <param name="Table">The table's layout, or null if the input is not a table.</param>
/// <param name="FieldLog">The log's first header and rows, or null if the input does not name its fields.</param>
internal sealed record InputForm(InputKind Kind, TableShape? Table = null, FieldLogShape? FieldLog = null)
{
    private const int MinBrokenLines = 3;

    /// <param name="start">The input's first bytes.</param>
    /// <param name="kind">The kind given by <c>--format</c>, or null to detect it.</param>
    /// <param name="choice">Which address of a row the user chose.</param>
    /// <exception cref="FailureException">
    /// The input cannot be enriched: it is an archive, a spreadsheet, a JSON document, or compressed other than by
    /// gzip.
    /// </exception>
    public static InputForm Of(TextSample start, InputKind? kind, AddressChoice choice)
    {
        RefusePackedFiles(start.Bytes.Span);
        if (kind is InputKind.JsonLines or InputKind.Text)
            return new(kind.Value);
        if (FieldLogShape.WithFieldsLine(start, choice) is { } log)
            return new(InputKind.FieldLog, FieldLog: log);
        if (kind is null && KindOfJson(start, choice) is { } jsonKind)
            return new(jsonKind);

        var table = TableShape.BestGuess(start, choice);
        if (!table.HasNamedColumn && FieldLogShape.WithSpacedHeader(start, choice) is { } spaced)
            return new(InputKind.FieldLog, FieldLog: spaced);
        return kind is InputKind.Table || table.LooksLikeTable ? new(InputKind.Table, table) : new(InputKind.Text);
    }

    // Returns null if the lines do not look like JSON objects.
    private static InputKind? KindOfJson(TextSample start, AddressChoice choice)
    {
        var lines = TextFile
            .Lines(start.WholeLines.IsEmpty ? start.Bytes : start.WholeLines)
            .Select(line => Encoding.UTF8.GetString(TextFile.Trim(line.Span)))
            .Where(line => line.Length > 0)
            .ToList();
        JsonDocuments.Refuse(start, lines, choice);
        if (lines.Count == 0 || 2 * lines.Count(JsonDocuments.StartsObject) < lines.Count)
            return null;

        // If no line is valid JSON, only reading them as text finds their addresses.
        var json = new JsonAddresses(choice);
        var isBroken =
            lines.Count >= MinBrokenLines && !lines.Exists(line => json.IsObject(Encoding.UTF8.GetBytes(line)));
        return isBroken && lines.Exists(WholeAddress.IsIn) ? InputKind.Text : InputKind.JsonLines;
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
