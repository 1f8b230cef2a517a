using System.Text;
using FastGeo.Enrichment.Forms;
using FastGeo.Parsing;

namespace FastGeo.Enrichment.Rows;

/// <summary>
/// Reads a log that names its fields: in a <c>#Fields:</c> or <c>#fields</c> line, or in a line of names between
/// spaces. Such a line may come again with other names. A row is always one line.
/// </summary>
/// <param name="lines">The log.</param>
/// <param name="column">The name by which a header without <c>#</c> is recognized, or null if there is no such header.</param>
internal sealed class FieldLogReader(LineReader lines, string? column)
{
    private static readonly char[] Separators = ['\t', ' ', ',', ';', '|'];

    private char _headerSeparator = ' ';

    // Null until the first row below a header shows the separator.
    private TableRow? _cells;

    /// <summary>The names in the latest header. Empty above the first header.</summary>
    public string[] Names { get; private set; } = [];

    /// <summary>The kind of the current line. A row of data is <see cref="RowRole.WithoutAddress"/>.</summary>
    public RowRole Role { get; private set; }

    public TableRow Row { get; private set; } = new(' ');

    /// <summary>Whether a line is a W3C log's <c>#Fields:</c> or Zeek's <c>#fields</c>.</summary>
    public static bool IsFieldsLine(ReadOnlySpan<byte> line) => !AfterDirective(line, "#fields"u8).IsEmpty;

    /// <summary>Moves to the next line, and returns whether there is one.</summary>
    public bool Read()
    {
        if (!lines.Read())
            return false;

        var line = TextFile.Trim(lines.Row.Span);
        Role = RoleOf(line);
        var isData = Role == RowRole.WithoutAddress;
        Row = isData ? _cells ??= CellsFor(lines.Row) : new(_headerSeparator);
        Row.Split(lines.Row);
        if (isData)
            Row.IgnoreQuotesToFit(Names.Length);
        return true;
    }

    private static ReadOnlySpan<byte> AfterDirective(ReadOnlySpan<byte> line, ReadOnlySpan<byte> directive)
    {
        var hasName = line.Length > directive.Length && line[..directive.Length].EqualsIgnoreCase(directive);
        return hasName && ": \t,;|"u8.Contains(line[directive.Length])
            ? TextFile.Trim(line[(directive.Length + 1)..])
            : default;
    }

    private RowRole RoleOf(ReadOnlySpan<byte> line)
    {
        if (line.IsEmpty)
            return RowRole.EmptyLine;
        if (TryReadHeader(line))
            return RowRole.Header;
        if (line[0] != '#' && Names.Length > 0)
            return RowRole.WithoutAddress;
        return Names.Length > 0 && !AfterDirective(line, "#types"u8).IsEmpty ? RowRole.Types : RowRole.Title;
    }

    private bool TryReadHeader(ReadOnlySpan<byte> line)
    {
        // A row of data nearly always starts with a digit, and a name never does.
        if (char.IsAsciiDigit((char)line[0]))
            return false;

        var text = Encoding.UTF8.GetString(
            column is null ? AfterDirective(line, "#fields"u8) : line.TrimStart((byte)'#')
        );
        var separator = column is null
            ? Separators.FirstOrDefault(each => each != ' ' && text.Contains(each), ' ')
            : ' ';
        var names = text.Split(separator, StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        var isHeader = column is null
            ? names.Length > 0
            : names.Length > 1
                && names.Any(name => HeaderSearch.IsNamed(name, column))
                && !names.Any(name => char.IsAsciiDigit(name[0]));
        if (isHeader)
            (Names, _headerSeparator, _cells) = (names, separator, null);
        return isHeader;
    }

    // CloudFront puts spaces between the names and tabs between the cells. So take the separator that gives a cell for
    // each name. If several or none do, take the earliest, since the server writes a row's first cell.
    private TableRow CellsFor(ReadOnlyMemory<byte> firstRow)
    {
        if (_headerSeparator != ' ')
            return new(_headerSeparator);

        return Separators
            .Where(separator => firstRow.Span.Contains((byte)separator))
            .Select(separator => new TableRow(separator))
            .OrderByDescending(HasCellForEachName)
            .ThenBy(row => firstRow.Span.IndexOf((byte)row.Separator))
            .FirstOrDefault(new TableRow(' '));

        bool HasCellForEachName(TableRow row)
        {
            row.Split(firstRow);
            row.IgnoreQuotesToFit(Names.Length);
            return row.CellCount == Names.Length;
        }
    }
}
