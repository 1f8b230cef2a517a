using System.Text;
using System.Text.Unicode;
using FastGeo.Addresses;
using FastGeo.Parsing;

namespace FastGeo.Overrides;

/// <summary>Defines how the cells of an override file's rows are interpreted.</summary>
internal abstract class RowLayout
{
    public const int MaxCellBytes = 1024;
    public const int MaxRowBytes = 16 * 1024;

    /// <summary>Parses the row's network. Returns an error message, or null on success.</summary>
    public abstract string? ParseRange(TableRow row, out AddressRange range);

    public abstract bool IsNetworkColumn(int column);

    /// <exception cref="BadRowException">A cell is invalid.</exception>
    public abstract OverrideRecord RecordOf(TableRow row);

    /// <summary>Whether a row with no valid network, such as a blank row, is skipped without an error.</summary>
    public virtual bool IsIgnored(TableRow row) => row.IsBlank;

    /// <summary>
    /// Returns a warning for a row that is valid but probably a mistake, or null. The warning never quotes a cell.
    /// </summary>
    public virtual string? WarningFor(TableRow row, OverrideRecord record) =>
        record.HidesCountry
            ? "it has a place but no country, so its network has none. Add a country_code, or rename the column."
            : null;

    protected static string TextOf(TableRow row, int column)
    {
        var cell = row.Cell(column);
        if (cell.Length > MaxCellBytes)
            throw new BadRowException($"column {column + 1} is over the limit of {MaxCellBytes} bytes.");
        if (!Utf8.IsValid(cell))
        {
            throw new BadRowException(
                $"column {column + 1} is not UTF-8, and its encoding cannot be told. Save the file as UTF-8."
            );
        }
        if (HasSwallowedRows(cell))
        {
            throw new BadRowException(
                $"a quote in column {column + 1} is not closed on its line, and takes in the rows below."
            );
        }
        return Encoding.UTF8.GetString(cell);
    }

    // Detects an unclosed quote that has swallowed the rows below. A cell may span several lines, but its second line
    // must not start like a row, with a network and a separator.
    private static bool HasSwallowedRows(ReadOnlySpan<byte> cell)
    {
        var lineEnd = cell.IndexOfAny("\r\n"u8);
        if (lineEnd < 0)
            return false;

        var next = TextFile.Trim(cell[lineEnd..]);
        var separator = next.IndexOfAny(",;\t|"u8);
        return separator > 0 && AddressRange.Parse(next[..separator], out _) is null;
    }
}
