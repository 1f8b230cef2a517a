using FastGeo.Addresses;
using FastGeo.Common;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Parsing;

namespace FastGeo.Overrides;

/// <summary>
/// The layout of an RFC 8805 geofeed: network, country, region, city and postal code. Further columns are ignored.
/// </summary>
internal sealed class GeofeedLayout : RowLayout
{
    private static readonly SummaryField[] Columns =
    [
        .. "network country_code region_code city postal_code".Split(' ').Select(SummaryFields.Named),
    ];

    /// <summary>Wraps a stream to blank out comments. A <c>#</c> anywhere in a line starts a comment.</summary>
    public static Stream WithoutComments(Stream text) => new CommentFilter(text);

    public override string? ParseRange(TableReader row, out AddressRange range) =>
        AddressRange.Parse(row.Cell(0), out range);

    public override bool IsNetworkColumn(int column) => column == 0;

    // A line of only commas is not ignored: it is reported as a row whose network is missing.
    public override bool IsIgnored(TableReader row) => row.CellCount <= 1 && row.IsBlank;

    public override OverrideRecord RecordOf(TableReader row)
    {
        var texts = Enumerable.Range(0, Columns.Length).Select(column => TextOf(row, column)).ToArray();
        (texts[1], texts[2]) = SplitRegion(country: texts[1].ToUpperInvariant(), region: texts[2].ToUpperInvariant());

        var record = new OverrideRecord { HasNoPlace = texts.Skip(1).All(text => text.Length == 0) };
        foreach (var (field, text) in Columns.Zip(texts).Skip(1).Where(cell => cell.Second.Length > 0))
            record.Set(field, text);
        return record;
    }

    // An ISO 3166-2 region code has at most three characters after its optional country prefix.
    public override string? WarningFor(TableReader row, OverrideRecord record) =>
        row.Cell(2) is { Length: > 3 } and not [_, _, (byte)'-', ..]
            ? "with no header this is a geofeed, but column 3 is no region's code. A table needs its header."
            : base.WarningFor(row, record);

    // Splits a region such as "US-NJ". Its prefix must match the country column, or supplies the country if that column
    // is empty.
    private static (string Country, string Region) SplitRegion(string country, string region)
    {
        if (region is not [_, _, '-', _, ..])
            return (country, region);
        if (country is not ("" or "ZZ") && country != region[..2])
        {
            throw new BadRowException(
                $"the region {MessageText.Quoted(region)} is not in the country {MessageText.Quoted(country)}."
            );
        }
        return (country.Length == 0 ? region[..2] : country, region[3..]);
    }

    private sealed class CommentFilter(Stream text) : ReadOnlyStream
    {
        private bool _isInComment;

        // Replaces comments with spaces, so that line numbers do not change.
        public override int Read(Span<byte> buffer)
        {
            var read = text.Read(buffer);
            foreach (ref var each in buffer[..read])
            {
                _isInComment = each is not ((byte)'\r' or (byte)'\n') && (_isInComment || each == '#');
                if (_isInComment)
                    each = (byte)' ';
            }

            return read;
        }
    }
}
