using FastGeo.Enrichment.Addresses;
using FastGeo.Enrichment.Rows;
using FastGeo.Parsing;

namespace FastGeo.Enrichment.Forms;

/// <summary>The start of a log that names its fields.</summary>
/// <param name="SpacedName">The name that marks a header of names between spaces. Null in a log with <c>#Fields:</c>.</param>
/// <param name="Names">The names in the first header.</param>
/// <param name="Body">The first rows below that header.</param>
internal sealed record FieldLogShape(string? SpacedName, string[] Names, List<string[]> Body)
{
    /// <summary>Returns the shape of a log whose opening comments include a <c>#Fields:</c> line, or else null.</summary>
    public static FieldLogShape? WithFieldsLine(TextSample start, AddressChoice choice)
    {
        var hasFieldsLine = TextFile
            .Lines(start.WholeLines)
            .TakeWhile(line => TextFile.Trim(line.Span) is [] or [(byte)'#', ..])
            .Any(line => FieldLogReader.IsFieldsLine(TextFile.Trim(line.Span)));
        if (!hasFieldsLine || Read(start, spacedName: null) is not { } shape)
            return null;

        // A number whose column has no address means a line's Nth address.
        var countsAddresses =
            choice.Number is > 0 and var number
            && shape.Body.Exists(row => row.Any(WholeAddress.Is))
            && !shape.Body.Exists(row => row.Length >= number && WholeAddress.IsIn(row[number - 1]));
        return countsAddresses ? null : shape;
    }

    /// <summary>Returns the shape of a log in which a line of names between spaces has the chosen column, or else null.</summary>
    public static FieldLogShape? WithSpacedHeader(TextSample start, AddressChoice choice) =>
        choice is { Column: { } name, Number: null } ? Read(start, name) : null;

    private static FieldLogShape? Read(TextSample start, string? spacedName)
    {
        var lines = new LineReader(new MemoryStream(start.WholeLines.ToArray()), start.LineEnds, TextSample.MaxLength);
        FieldLogShape? shape = null;
        for (var log = new FieldLogReader(lines, spacedName); log.Read(); )
        {
            if (log.Role == RowRole.Header)
                shape ??= new(spacedName, log.Names, []);
            else if (log.Role == RowRole.WithoutAddress && log.Names.SequenceEqual(shape!.Names))
                shape.Body.Add(log.Row.Texts());
        }

        return shape;
    }
}
