using System.Text;
using System.Text.Unicode;
using FastGeo.Addresses;
using FastGeo.Parsing;

namespace FastGeo.Overrides;

/// <summary>What the cells of a file's rows mean.</summary>
internal abstract class RowLayout
{
    public const int MaxCellBytes = 1024;
    public const int MaxRowBytes = 16 * 1024;

    /// <summary>Reads the row's network. Returns null, or what is wrong with it.</summary>
    public abstract string? ParseRange(TableReader row, out AddressRange range);

    public abstract bool IsNetworkColumn(int column);

    /// <exception cref="BadRowException">A cell is wrong.</exception>
    public abstract OverrideRecord RecordOf(TableReader row);

    /// <summary>Whether a row with no network is no mistake: an empty one, say.</summary>
    public virtual bool IsIgnored(TableReader row) => row.IsBlank;

    /// <summary>Why a row that can be used is probably not what was meant, or null. It quotes no cell.</summary>
    public virtual string? WarningFor(TableReader row, OverrideRecord record) =>
        record.HidesCountry
            ? "it has a place but no country, so its network has none. Add a country_code, or rename the column."
            : null;

    protected static string TextOf(TableReader row, int column)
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
        if (HoldsRows(cell))
        {
            throw new BadRowException(
                $"a quote in column {column + 1} is not closed on its line, and takes in the rows below."
            );
        }
        return Encoding.UTF8.GetString(cell);
    }

    // A cell may have several lines, but not one that starts as a row does.
    private static bool HoldsRows(ReadOnlySpan<byte> cell)
    {
        var lineEnd = cell.IndexOfAny("\r\n"u8);
        if (lineEnd < 0)
            return false;

        var next = TextFile.Trim(cell[lineEnd..]);
        var separator = next.IndexOfAny(",;\t|"u8);
        return separator > 0 && AddressRange.Parse(next[..separator], out _) is null;
    }
}
