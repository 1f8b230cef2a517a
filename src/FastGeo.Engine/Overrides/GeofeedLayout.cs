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

    // For each column after the network, words of which its name in a header contains one.
    private static readonly string[][] HeaderWords =
    [
        ["country", "alpha2", "cc", "iso"],
        ["region", "subdivision", "state", "iso"],
        ["city"],
        ["post", "zip"],
    ];

    // ISO 3166-2 lists these countries as regions of another country too.
    private static readonly Dictionary<string, string[]> Territories = new()
    {
        ["CN"] = ["HK", "MO", "TW"],
        ["FI"] = ["AX"],
        ["FR"] = ["BL", "GF", "GP", "MF", "MQ", "NC", "PF", "PM", "RE", "TF", "WF", "YT"],
        ["NL"] = ["AW", "BQ", "CW", "SX"],
        ["NO"] = ["SJ"],
        ["US"] = ["AS", "GU", "MP", "PR", "UM", "VI"],
    };

    /// <summary>Whether a header names a geofeed's columns in their order, and the rows hold codes as a geofeed does.</summary>
    public static bool IsHeader(string[] names, List<string[]> rows)
    {
        // "ip_prefix" is the name in the RFC. With any other name, the columns must leave no doubt.
        if (names[0] != "ip_prefix" && names.Count(name => name.Length > 0) is < 3 or > 5)
            return false;

        var hasNames = names
            .Skip(1)
            .Zip(HeaderWords)
            .All(each => each.First.Length == 0 || each.Second.Any(each.First.Contains));
        var withCodes = rows.Count(row =>
            row is not [_, { Length: > 2 }, ..] && row is not [_, _, { Length: > 3 } and not [_, _, '-', ..], ..]
        );
        return hasNames && 2 * withCodes >= rows.Count;
    }

    /// <summary>Wraps a stream to blank out comments. A <c>#</c> anywhere in a line starts a comment.</summary>
    public static Stream WithoutComments(Stream text) => new CommentFilter(text);

    public override string? ParseRange(TableRow row, out AddressRange range) =>
        AddressRange.Parse(row.Cell(0), out range);

    public override bool IsNetworkColumn(int column) => column == 0;

    // A line of only commas is not ignored: it is reported as a row whose network is missing.
    public override bool IsIgnored(TableRow row) => row.CellCount <= 1 && row.IsBlank;

    public override OverrideRecord RecordOf(TableRow row)
    {
        var texts = Enumerable.Range(0, Columns.Length).Select(column => TextOf(row, column)).ToArray();
        (texts[1], texts[2]) = SplitRegion(country: texts[1].ToUpperInvariant(), region: texts[2].ToUpperInvariant());

        var record = new OverrideRecord { HasNoPlace = texts.Skip(1).All(text => text.Length == 0) };
        foreach (var (field, text) in Columns.Zip(texts).Skip(1).Where(cell => cell.Second.Length > 0))
            record.Set(field, text);
        return record;
    }

    // An ISO 3166-2 region code has at most three characters after its optional country prefix.
    public override string? WarningFor(TableRow row, OverrideRecord record) =>
        row.Cell(2) is { Length: > 3 } and not [_, _, (byte)'-', ..]
            ? "with no header this is a geofeed, but column 3 is no region's code. A table needs its header."
            : base.WarningFor(row, record);

    // Splits a region such as "US-NJ". Its prefix must match the country column, or supplies the country if that column
    // is empty.
    private static (string Country, string Region) SplitRegion(string country, string region)
    {
        if (region is not [_, _, '-', _, ..])
            return (country, region);

        var regionsCountry = StandardCodeOf(region[..2]);
        if (Territories.GetValueOrDefault(regionsCountry)?.Contains(country) == true)
            return (country, "");
        if (country is not ("" or "ZZ") && StandardCodeOf(country) != regionsCountry)
        {
            throw new BadRowException(
                $"the region {MessageText.Quoted(region)} is not in the country {MessageText.Quoted(country)}."
            );
        }
        return (country.Length == 0 ? region[..2] : country, region[3..]);
    }

    private static string StandardCodeOf(string country) => country == "UK" ? "GB" : country;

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
