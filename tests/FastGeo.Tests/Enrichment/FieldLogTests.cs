using static FastGeo.Tests.Enrichment.Enriching;

namespace FastGeo.Tests.Enrichment;

/// <summary>Logs that name their fields. What is added stands between « and ».</summary>
public sealed class FieldLogTests : Site
{
    [Theory]
    [InlineData("#Date: 1\r\n#Fields: s-ip c-ip n« geo_country_code»\r\n1.1.1.1 6.6.6.6 1« US»\r\n1.1.1.1 - 2« -»\r\n")]
    [InlineData("#Fields: date c-ip« geo_country_code» \n1 6.6.6.6« US» \n\n2« - -»\n")]
    [InlineData("#Fields: date c-ip agent« geo_country_code»\n1\t6.6.6.6\ta b«\tUS»\n")]
    [InlineData("#Fields: date,from,subject«,geo_country_code»\n1,6.6.6.6,\"a,b\"«,US»\n2,,c«,»\n")]
    [InlineData("#Fields: n agent c-ip« geo_country_code»\n1 \"a 1.1.1.1\"  6.6.6.6« US»\n")]
    [InlineData("#Fields: n query c-ip agent« geo_country_code»\n1 \"a 6.6.6.6 b\"« US»\n2 \" 6.6.6.6 c« US»\n")]
    [InlineData("#fields\tts\th«\tgeo_country_code»\n#types\ttime\taddr«\tstring»\n1\t6.6.6.6«\tUS»\n#close\t1\n")]
    [InlineData("#fields|ts|h«|geo_country_code»\n#types|time|addr«|string»\n1|6.6.6.6«|US»\n")]
    [InlineData(
        "#Fields: s-ip c-ip« geo_country_code»\n1.1.1.1 6.6.6.6« US»\n#Fields: c-ip a s-ip« geo_country_code»\n2001:218::1 1 6.6.6.6« JP»"
    )]
    public void The_header_names_the_added_columns(string marked) => AssertGains(marked);

    [Theory]
    [InlineData("#Fields: c-ip xff« geo_country_code»\n1.1.1.1 10.0.0.1,6.6.6.6« US»\n", "XFF")]
    [InlineData("#Fields: c-ip xff« geo_country_code»\n1.1.1.1 6.6.6.6« US»\n", "2")]
    [InlineData("#Fields: c-ip n xff« geo_country_code»\n1.1.1.1 1 6.6.6.6« US»\n", "-1")]
    [InlineData("#Fields: s-ip n c-ip\n1.1.1.1 1 6.6.6.6« geo_country_code=US»\n", "2")]
    [InlineData("n src dst« geo_country_code»\n2 1.1.1.1 6.6.6.6« US»\n2 - -« -»\n", "dst")]
    [InlineData("NAME   PEER« geo_country_code»\nann    6.6.6.6« US»\n", "peer")]
    [InlineData("# n src dst« geo_country_code»\n2 1.1.1.1 6.6.6.6« US»\n", "dst")]
    [InlineData("src dst« geo_country_code»\n::1 6.6.6.6« US»\ndst src« geo_country_code»\n::1 6.6.6.6« -»\n", "dst")]
    public void The_column_can_be_chosen(string marked, string column) => AssertGains(marked, column);

    [Theory]
    [InlineData(null, "Several columns hold addresses: \"a\" (1), \"b\" (2).")]
    [InlineData("c", "There is no column \"c\". The columns are \"a\" (1), \"b\" (2).")]
    public void A_column_in_doubt_is_never_guessed(string? column, string message) =>
        Assert.Contains(
            message,
            Assert.Throws<UsageException>(() => Text("#fields\ta\tb\n::1\t::2\n", column)).Message
        );

    [Fact]
    public void A_later_header_without_the_column_costs_only_its_rows()
    {
        const string Log =
            "#Fields: a b« geo_country_code»\n1 6.6.6.6« US»\n#Fields: a« geo_country_code»\n6.6.6.6« -»\n";
        AssertGains(Log, "b");
        var warning = Assert.Single(Warnings("#Fields: a b\n1 6.6.6.6\n#Fields: a\n6.6.6.6\n", "b"));
        Assert.StartsWith("in: the rows below line 3 gain no place. There is no column \"b\".", warning);
    }

    [Theory]
    [InlineData(" ", "'=a+'b'+c")]
    [InlineData("\t", "'=a 'b' c")]
    public void An_added_value_stays_one_cell(string separator, string cell)
    {
        var own = Folder.Write("own.csv", "network,site\n10.0.0.0/8,\"=a\t\"\"b\"\"\nc\"\n");
        var log = Folder.Write("in.log", $"#Fields: n c-ip\n1{separator}10.0.0.1\n");
        var outcome = Run("enrich", log, "--override", own, "--fields", "custom.site");
        Assert.Equal($"1{separator}10.0.0.1{separator}{cell}", outcome.Lines[1]);
    }

    [Fact]
    public void Zeeks_types_say_which_fields_are_numbers()
    {
        var log = Folder.Write("conn.log", $"#fields\th\tp\n#types\taddr\tport\n{Fixtures.Address}\t22\n");
        var outcome = Run("enrich", log, "--db", City, "--db", Asn, "--fields", "asn,latitude,city");
        Assert.Equal("#types\taddr\tport\tcount\tdouble\tstring", outcome.Lines[1]);
    }

    [Fact]
    public void GoAccess_reads_an_enriched_W3C_log()
    {
        var goAccess = Needs.Program("goaccess");
        const string Fields =
            "date time s-ip cs-method cs-uri-stem cs-uri-query s-port cs-username c-ip cs(User-Agent) cs(Referer) "
            + "sc-status sc-substatus sc-win32-status time-taken";
        var rows = ((string[])[Fixtures.Address, "6.6.6.6", "8.8.8.8"]).Select(address =>
            $"2026-03-01 10:00:00 10.0.0.1 GET /a - 443 - {address} curl/8 - 200 0 0 15\r\n"
        );
        var log = Folder.Write("iis.log", $"#Fields: {Fields}\r\n{string.Concat(rows)}");
        _ = Run("enrich", log, "--db", City, "--db", Asn, "--output", log).Ok;

        var report = Child.Run(goAccess, log, "--no-global-config", "--log-format=W3C", "--output=json").Out;
        var totals = System.Text.Json.JsonElement.Parse(report).GetProperty("general");
        Assert.Equal(3, totals.GetProperty("valid_requests").GetInt32());
        Assert.Equal(3, totals.GetProperty("unique_visitors").GetInt32());
    }
}
