using FastGeo.Enrichment.Addresses;
using FastGeo.Enrichment.Forms;
using FastGeo.Parsing;

namespace FastGeo.Enrichment.Rows;

/// <summary>Reads the comments, headers and rows of a log that names its fields.</summary>
internal sealed class FieldLogRows(FieldLogShape shape, AddressChoice choice, RowQueue queue, InputWarnings warnings)
{
    // The W3C's name for the client's address.
    private const string ClientField = "c-ip";

    /// <param name="lines">The log.</param>
    /// <param name="keepsHeader">False to drop the first header, when this log continues the previous one.</param>
    public void Read(LineReader lines, bool keepsHeader)
    {
        var names = shape.Names;
        var addresses = AddressesUnder(names);
        addresses.Detect(shape.Body);

        for (var log = new FieldLogReader(lines, shape.SpacedName); log.Read(); )
        {
            if (log.Role == RowRole.WithoutAddress)
            {
                var address = addresses?.Of(log.Row);
                queue.Current.AddCells(log.Row, RowBatch.RoleFor(address), address, names.Length);
                continue;
            }

            if (log.Role == RowRole.Header && !log.Names.SequenceEqual(names))
            {
                names = log.Names;
                addresses = AddressesUnderLaterHeader(names, lines.FirstLine);
            }

            if (keepsHeader || log.Role != RowRole.Header)
                queue.Current.AddCells(log.Row, log.Role, address: null, width: log.Row.CellCount);
            keepsHeader |= log.Role == RowRole.Header;
        }
    }

    private RowAddresses AddressesUnder(string[] names)
    {
        var column = choice.Column ?? Array.Find(names, name => HeaderSearch.IsNamed(name, ClientField));
        return new(names, names.Length, column, choice, warnings);
    }

    // Rows have been written by now, so a missing column does not end the run.
    private RowAddresses? AddressesUnderLaterHeader(string[] names, long line)
    {
        try
        {
            return AddressesUnder(names);
        }
        catch (UsageException error)
        {
            warnings.Once(InputWarning.ColumnMissing, $"the rows below line {line} gain no place. {error.Message}");
            return null;
        }
    }
}
