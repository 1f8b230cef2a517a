using System.Runtime.InteropServices;
using System.Text.Unicode;
using FastGeo.Enrichment.Forms;
using FastGeo.Formatting;
using FastGeo.Mmdb;
using FastGeo.Parsing;

namespace FastGeo.Enrichment.Rows;

internal enum RowRole : byte
{
    WithAddress,
    WithoutAddress,
    Header,

    /// <summary>Zeek's <c>#types</c> line, which gives the type of each column.</summary>
    Types,
    Title,
    EmptyLine,
}

/// <summary>The position of a row in its batch's bytes.</summary>
/// <param name="Role">The kind of row.</param>
/// <param name="Start">The offset of the row's first byte.</param>
/// <param name="InsertAt">
/// The offset at which the new fields are inserted: before the line ending, or before the closing brace in JSON.
/// </param>
/// <param name="End">The offset just past the line ending.</param>
/// <param name="MissingCells">
/// How many cells the row is short of the table's width. Negative if the row has too many.
/// </param>
/// <param name="Separator">The character between the row's cells, if it has cells.</param>
internal readonly record struct Row(RowRole Role, int Start, int InsertAt, int End, int MissingCells, char Separator);

/// <summary>A batch of rows from one input, with each row's original bytes and parsed address.</summary>
internal sealed class RowBatch
{
    private readonly ByteBuffer _bytes = new(2 * TextSample.MaxLength);
    private readonly List<Row> _rows = [];
    private readonly List<MmdbAddress> _addresses = [];

    public InputKind Kind { get; set; }

    /// <summary>Whether the input began with a BOM.</summary>
    public bool HadBom { get; set; }

    /// <summary>Whether any row in the batch is not valid UTF-8.</summary>
    public bool HasOtherEncoding { get; private set; }

    public ReadOnlySpan<byte> Bytes => _bytes.Span;

    public ReadOnlySpan<Row> Rows => CollectionsMarshal.AsSpan(_rows);

    /// <summary>The address of each row. For a row without an address, the value is meaningless.</summary>
    public ReadOnlySpan<MmdbAddress> Addresses => CollectionsMarshal.AsSpan(_addresses);

    public static RowRole RoleFor(MmdbAddress? address) =>
        address is null ? RowRole.WithoutAddress : RowRole.WithAddress;

    /// <summary>Adds a row. The insertion offset is relative to the start of the row, not of the batch.</summary>
    public void Add(ReadOnlySpan<byte> written, RowRole role, MmdbAddress? address, int insertAt) =>
        Add(written, role, address, insertAt, missingCells: 0, separator: default);

    /// <summary>Adds a row of a table that has the given number of columns.</summary>
    public void AddCells(TableRow row, RowRole role, MmdbAddress? address, int width)
    {
        var text = row.Written[..LineReader.LengthWithoutEnding(row.Written)];

        // Where spaces separate the cells, spaces at the end of the line are no cell.
        var insertAt = row.Separator == ' ' ? text.TrimEnd((byte)' ').Length : text.Length;
        Add(row.Written, role, address, insertAt, missingCells: width - row.CellCount, row.Separator);
    }

    public void Clear()
    {
        HasOtherEncoding = false;
        _bytes.Clear();
        _rows.Clear();
        _addresses.Clear();
    }

    private void Add(
        ReadOnlySpan<byte> written,
        RowRole role,
        MmdbAddress? address,
        int insertAt,
        int missingCells,
        char separator
    )
    {
        var start = _bytes.Length;
        _bytes.Append(written);
        HasOtherEncoding |= !Utf8.IsValid(written);
        _rows.Add(new(role, start, start + insertAt, _bytes.Length, missingCells, separator));
        _addresses.Add(address.GetValueOrDefault().Unmap());
    }
}
