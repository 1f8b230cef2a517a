using FastGeo.Enrichment.Addresses;
using FastGeo.Enrichment.Forms;
using FastGeo.Mmdb;
using FastGeo.Parsing;

namespace FastGeo.Enrichment.Rows;

/// <summary>Reads a table's titles, its header and its rows.</summary>
internal sealed class TableRows(TableShape shape, AddressChoice choice, RowQueue queue, InputWarnings warnings)
{
    /// <param name="source">The table.</param>
    /// <param name="keepsHeader">False to drop the header, when this table continues the previous one.</param>
    public void Read(Stream source, bool keepsHeader)
    {
        // In a file with no rows, a missing column is not an error.
        var isEmpty = shape.Header is null && shape.Body.Count == 0;
        var addresses = new RowAddresses(
            shape.Header ?? [],
            shape.Width,
            isEmpty ? null : choice.Column,
            choice,
            warnings
        );
        addresses.Detect(shape.Body);

        var table = new LenientTableReader(source, shape.Quotes, warnings);
        var row = table.Row;
        for (var i = 0; i < shape.TitleRows && table.Read(); i++)
            Add(row, RowRole.Title);
        if (shape.Header is not null && table.Read() && keepsHeader)
            Add(row, RowRole.Header);

        while (table.Read())
        {
            var address = addresses.Of(row);
            var isEmptyLine = address is null && row.CellCount <= 1 && TextFile.Trim(row.Written).IsEmpty;
            Add(row, isEmptyLine ? RowRole.EmptyLine : RowBatch.RoleFor(address), address);
        }
    }

    private void Add(TableRow row, RowRole role, MmdbAddress? address = null) =>
        queue.Current.AddCells(row, role, address, shape.Width);
}
