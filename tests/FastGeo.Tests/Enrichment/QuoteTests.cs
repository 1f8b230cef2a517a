using CsCheck;
using static FastGeo.Tests.Enrichment.Enriching;

namespace FastGeo.Tests.Enrichment;

/// <summary>A log's stray quotes, and a spreadsheet's real ones. What is added stands between « and ».</summary>
public sealed class QuoteTests
{
    private static readonly (string Address, string Country)[] Visitors =
    [
        ("6.6.6.6", "US"),
        (Fixtures.Address, "SE"),
        ("2001:218::1", "JP"),
        ("8.8.8.8", ""),
        ("-", ""),
    ];

    private static readonly Gen<string> FreeText = Seeded
        .OneOf("\"", "\"", "\"\"", "\\\"", "a", "Köln", ",", ";", "#", "'", "{", "5.5.5.5")
        .Array[1, 5]
        .Select(pieces => string.Concat(pieces));

    private static readonly Gen<Line[]> Lines = Gen.Frequency((9, Gen.Int[1, 8]), (1, Gen.Const(4000)))
        .SelectMany(count =>
            Gen.Select(Seeded.OneOf(Visitors), FreeText, FreeText, (visitor, before, after) =>
                new Line(visitor.Address, visitor.Country, before, after)
            ).Array[count]
        );

    [Theory]
    [InlineData(
        "ip\tagent«\tgeo_country_code»\n6.6.6.6\t\"Mozilla«\tUS»\n8.8.8.8\tcurl«\t»\n2001:218::1\tBot 5\"«\tJP»\n"
    )]
    [InlineData("ip|agent«|geo_country_code»\n6.6.6.6|\"a«|US»\n-|b\"«|»\n6.6.6.6|\"never closed«|US»\n")]
    [InlineData("6.6.6.6|\"a«|US»\n2001:218::1|b\"«|JP»\n")]
    [InlineData("n|ip|a«|geo_country_code»\n1|6.6.6.6|\"a«|US»\n2|host.example|b\"«|»\n")]
    [InlineData("a|ip|b«|geo_country_code»\n\"x|6.6.6.6|y\"«|US»\n")]
    [InlineData("ip|a«|geo_country_code»\n6.6.6.6|a\rb«|US»\n")]
    [InlineData("ip,a«,geo_country_code»\n6.6.6.6,\"a\\\"\"«,US»\n2001:218::1,\"b\"«,JP»\n")]
    [InlineData("ip,a«,geo_country_code»\n6.6.6.6,\"a\nb\"«,US»\n6.6.6.6,\"open«,US»\n2001:218::1,c«,JP»\n")]
    public void A_stray_quote_is_text(string marked) => AssertGains(marked);

    [Theory]
    [InlineData("ip\tnote«\tgeo_country_code»\n6.6.6.6\t\"one\ntwo\"«\tUS»\n2001:218::1\t\"a\nb\tc\"«\tJP»\n")]
    [InlineData("ip\tnote«\tgeo_country_code»\n6.6.6.6\t\"a\nb\tc\"«\tUS»\n")]
    [InlineData("ip\tnote«\tgeo_country_code»\n6.6.6.6\t\"see\n1.1.1.1\n2.2.2.2\"«\tUS»\n")]
    [InlineData("note|ip«|geo_country_code»\n\"a\nb\"|6.6.6.6«|US»\n\"c|d\"|6.6.6.6«|US»\n")]
    [InlineData("\"ip\"\t\"note\"«\tgeo_country_code»\n\"6.6.6.6\"\t\"a\n1.1.1.1\tb\"«\tUS»\n")]
    [InlineData("ip,note«,geo_country_code»\n6.6.6.6,\"a\n1.1.1.1,b\"«,US»\n")]
    public void A_real_cell_of_several_lines_stays_one_cell(string marked) => AssertGains(marked);

    [Theory]
    [InlineData("ip,note\n6.6.6.6,\"a\n1.1.1.1,b\"\n", "in: lines 2 to 3 look like rows")]
    [InlineData("ip,note\n6.6.6.6,a\n6.6.6.6,\"open\n6.6.6.6,c\n", "in: a quote on line 3 is not closed")]
    public void A_doubtful_quote_in_CSV_gets_a_warning(string input, string warning) =>
        Assert.StartsWith(warning, Assert.Single(Warnings(input)));

    [Fact]
    public void A_quote_that_never_closes_in_a_long_CSV_costs_no_row() =>
        AssertGains(
            "ip,a«,geo_country_code»\n6.6.6.6,\"a«,US»\n"
                + string.Concat(Enumerable.Repeat("2001:218::1,b«,JP»\n", 100_000))
        );

    [Fact]
    public void A_very_long_line_does_not_end_the_run() =>
        AssertGains($"6.6.6.6 {new string('x', 3 << 20)}« geo_country_code=US»\n6.6.6.6« geo_country_code=US»\n");

    [Theory]
    [InlineData("", "\t", "")]
    [InlineData("", "|", "")]
    [InlineData("#Fields: ", " ", "-")]
    [InlineData("#fields\t", "\t", "-")]
    public void Rows_keep_their_count_order_bytes_and_place_whatever_their_free_text(
        string directive,
        string separator,
        string empty
    ) => Seeded.Check(Lines, 500, lines =>
        {
            var header =
                $"{directive}{string.Join(separator, "n", "user", "c-ip", "agent")}«{separator}geo_country_code»\n";
            var rows = lines.Select(
                (line, n) =>
                    $"{string.Join(separator, n, line.Before, line.Address, line.After)}«{separator}{(line.Country is "" ? empty : line.Country)}»\n"
            );
            AssertGains(header + string.Concat(rows), column: "c-ip");
        });

    private sealed record Line(string Address, string Country, string Before, string After);
}
