using System.Text;
using FastGeo.Addresses;
using FastGeo.Fields;
using FastGeo.Parsing;

namespace FastGeo.Overrides;

/// <summary>How an override file is laid out, as detected from its start.</summary>
/// <param name="Separator">The character that separates cells.</param>
/// <param name="HeaderRow">The index of the header row, or null if there is none.</param>
/// <param name="Networks">The columns that could hold the networks, best first. Empty for a geofeed.</param>
internal sealed record TableFormat(char Separator, int? HeaderRow, IReadOnlyList<NetworkColumns> Networks)
{
    // How many rows are searched for the header, since a title and comments may come before it.
    private const int MaxSampleRows = 1000;

    public bool IsGeofeed => Networks.Count == 0;

    /// <exception cref="FailureException">The file is neither a table with a header nor a geofeed.</exception>
    public static TableFormat Of(TextSample start)
    {
        var lines = TextFile
            .Lines(start.WholeLines)
            .Select(line => Encoding.UTF8.GetString(TextFile.Trim(line.Span)))
            .ToList();
        if (start.IsWholeText && lines.TrueForAll(line => line.Length == 0))
            throw new FailureException("The file is empty. A table with no rows still needs its header.");

        var samples = TableReader
            .Separators.Select(separator => new Sample(
                separator,
                TableReader.Sample(start.WholeLines, separator, MaxSampleRows)
            ))
            .ToList();
        return WithStandardHeader(samples) ?? WithLikeHeader(samples) ?? WithoutHeader(lines, samples);
    }

    // A line that starts with # is a comment, unless it is the only header and the next row proves it. Some tables
    // number their rows in a first column that is named "#".
    private static TableFormat? WithStandardHeader(List<Sample> samples) =>
        (
            from sample in samples
            from row in sample.Rows.Index()
            let networks = NetworkColumns.WithStandardNames(TableLayout.NamesIn(row.Item))
            where networks is not null
            where !IsComment(row.Item) || sample.DataBelow(row.Index).Any(networks.HoldNetworkIn) || row.Item[0] == "#"
            orderby IsComment(row.Item), row.Item.Length descending, row.Index
            select new TableFormat(sample.Separator, row.Index, [networks])
        ).FirstOrDefault();

    private static TableFormat? WithLikeHeader(List<Sample> samples) =>
        (
            from sample in samples
            from row in sample.Rows.Index().TakeWhile(row => IsComment(row.Item) || !row.Item.Any(IsNetwork))
            where row.Item.Length > 1 && (!IsComment(row.Item) || row.Item[0] == "#")
            let names = TableLayout.NamesIn(row.Item)
            let data = sample.DataBelow(row.Index).ToList()
            let networks = NetworkColumns.WithLikeNames(names, data)
            where networks.Count > 0
            orderby names.Length descending, row.Index descending
            select new TableFormat(sample.Separator, row.Index, GeofeedLayout.IsHeader(names, data) ? [] : networks)
        ).FirstOrDefault();

    private static TableFormat WithoutHeader(List<string> lines, List<Sample> samples)
    {
        foreach (var sample in samples)
            RefuseRangesWithoutHeader(sample);

        var rows = lines.Select(line => line.Split('#')[0]).Where(line => line.Length > 0).ToList();
        foreach (var row in rows)
        {
            var end = row.IndexOfAny([.. TableReader.Separators]);
            if (IsNetwork((end < 0 ? row : row[..end]).Trim('"', ' ')) && IsLikeGeofeed(rows[0]))
                return new(end < 0 ? ',' : row[end], HeaderRow: null, Networks: []);
        }

        return rows.Count == 0 && lines.Count > 0
            ? new(',', HeaderRow: null, Networks: [])
            : throw new FailureException(
                "No header names a column of networks, such as network, prefix or subnet, or start_ip and end_ip; "
                    + "and it is no geofeed or .mmdb file."
            );
    }

    // Vendors publish ranges with no header. Their columns could mean anything, so the user must name them.
    private static void RefuseRangesWithoutHeader(Sample sample)
    {
        var rows = sample.DataBelow(-1).ToList();
        if (2 * rows.Count(new NetworkColumns(0, 1).HoldNetworkIn) <= rows.Count)
            return;

        var others = Enumerable.Range(2, Math.Max(0, rows[0].Length - 2)).ToList();
        var country = others.LastOrDefault(column => 2 * rows.Count(row => HasCountryCode(row, column)) > rows.Count);
        var names = others.Select(column => column == country ? "country_code" : $"column{column + 1}");
        throw new FailureException(
            "Its rows start with a first and a last address, but no header names the columns. Add a first line such as: "
                + string.Join(sample.Separator, ["start_ip", "end_ip", .. names])
        );
    }

    private static bool HasCountryCode(string[] row, int column) =>
        row.ElementAtOrDefault(column) is { } cell
        && (cell is "ZZ" or "-" || !Countries.CodeOf(Encoding.UTF8.GetBytes(cell)).IsEmpty);

    // A first line of words and separators is probably a header without the required column names. Its columns could
    // mean anything, so such a file is not treated as a geofeed.
    private static bool IsLikeGeofeed(string firstLine)
    {
        var end = firstLine.IndexOfAny([.. TableReader.Separators]);
        return end <= 0 || firstLine[..end].Any(char.IsAsciiDigit);
    }

    private static bool IsNetwork(string cell) => AddressRange.Parse(Encoding.UTF8.GetBytes(cell), out _) is null;

    private static bool IsComment(string[] row) => row is [['#', ..], ..];

    /// <summary>The file's first rows, as they read with one separator.</summary>
    private sealed record Sample(char Separator, List<string[]> Rows)
    {
        private const int MaxDataRows = 100;

        public IEnumerable<string[]> DataBelow(int index) =>
            Rows.Skip(index + 1).Where(row => !IsComment(row) && row.Any(cell => cell.Length > 0)).Take(MaxDataRows);
    }
}
