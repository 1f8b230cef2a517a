using System.Text.Json.Nodes;
using nietras.SeparatedValues;

namespace FastGeo.Tests.Http.Routes;

public sealed class BulkRoutesTests(SharedServer shared) : IClassFixture<SharedServer>
{
    private static readonly string List = string.Join('\n', Fixtures.List);

    private readonly Server _server = shared.Server;

    [Fact]
    public void Each_entry_gets_its_answer_or_its_error_in_order()
    {
        var answers = _server.Post("/v1/lookup", List).Text.TrimEnd().Split('\n').Select(line => JsonNode.Parse(line)!);
        Assert.Equal(
            ["address_invalid", "SE", "JP", "address_reserved", "address_invalid", "US"],
            answers.Select(answer => $"{answer["country_code"]}{answer["code"]}")
        );
    }

    [Theory]
    [InlineData("ann,6.6.6.6")]
    [InlineData("\"6.6.6.6\";1,5")]
    [InlineData("1\t2001:218::1\tx")]
    public void A_row_of_a_table_is_pointed_to_enrich(string row) =>
        Assert.Contains("fastgeo enrich", (string?)_server.Post("/v1/lookup", row).Json["error"]);

    [Fact]
    public void An_array_inside_a_fence_gets_an_array() =>
        Assert.Equal(
            """[{"country_code":"US"}]""",
            _server.Post("/v1/lookup?fields=country_code", "```json\n[\"6.6.6.6\"]\n```").Text
        );

    [Theory]
    [MemberData(nameof(Savings.All), MemberType = typeof(Savings))]
    public void A_list_gives_the_same_output_however_it_was_saved(string encoding, string layout)
    {
        var saved = Savings.Of(encoding, layout, Fixtures.List);
        Assert.Equal(_server.Post("/v1/lookup", List).Text, _server.Send("POST /v1/lookup", body: saved).Text);
    }

    [Theory]
    [InlineData("UTF-8", "LF")]
    [InlineData("UTF-16", "untidy")]
    public void The_command_prints_what_the_route_answers(string encoding, string layout)
    {
        var file = shared.Folder.Write("list.txt", Savings.Of(encoding, layout, Fixtures.List));
        var outcome = shared.Run("lookup", "--db", shared.City, "--db", shared.Asn, "--input", file);
        Assert.Equal((1, _server.Post("/v1/lookup", List).Text), (outcome.Exit, outcome.Out));
    }

    [Theory]
    [MemberData(nameof(Savings.Tidy), MemberType = typeof(Savings))]
    public void An_array_is_known_however_it_was_saved_and_any_item_gets_an_answer(string encoding, string layout)
    {
        var saved = Savings.Of(encoding, layout, """["\u0038\u0039.160.20.112",""", """7,"\ud800",{"a":[]}]""");
        var answers = _server.Send("POST /v1/lookup", body: saved).Json.AsArray();
        Assert.Equal(
            [Fixtures.Address, "7", @"\ud800", """{"a":[]}"""],
            answers.Select(answer => (string?)answer!["ip"])
        );
    }

    [Theory]
    [InlineData("[2001:218::1]", "{\"country\":\"Japan\"}\n")]
    [InlineData(" [ ] ", "[]")]
    public void The_body_itself_tells_an_array_from_lines(string body, string expected) =>
        Assert.Equal(expected, _server.Post("/v1/lookup?fields=country", body).Text);

    [Fact]
    public void A_very_long_line_costs_only_itself() =>
        Assert.Equal(2, _server.Post("/v1/lookup", new string('x', 200_000) + "\n5.5.5.5").Text.Count('\n'));

    [Theory]
    [InlineData("[\"1.1.1.1\"")]
    [InlineData("[\"1.1.1.1\"] x")]
    [InlineData("[")]
    [InlineData("{\"ips\":[]}")]
    public void JSON_that_is_no_whole_array_is_refused(string body) =>
        Assert.Equal("400 body_invalid", _server.Post("/v1/lookup", body).Verdict);

    [Fact]
    public void CSV_has_a_header_and_no_cell_that_is_a_formula()
    {
        const string Fields = "ip,city,longitude";
        var csv = _server.Post($"/v1/lookup?fields={Fields}", List, headers: "Accept: text/csv").Text;
        using var table = Sep.New(',').Reader(options => options with { Unescape = true }).FromText(csv);
        Assert.Equal(["ip", "city", "longitude", "error", "code"], table.Header.ColNames);
        var rows = table.Enumerate(row => row["ip", "city", "longitude", "code"].JoinToString("|")).ToList();
        Assert.Equal(["'=cmd|' /C calc'!A0|||address_invalid", $"6.6.6.6|'{Fixtures.Hostile}|-97.5|"], rows[^2..]);

        var file = shared.Folder.Write("list", List);
        Assert.Equal(
            csv,
            shared.Run("lookup", "--db", shared.City, "--format", "csv", "--fields", Fields, "--input", file).Out
        );
    }

    [Fact]
    public void CSV_keeps_its_default_columns_whatever_fields_the_summary_gains()
    {
        var csv = _server.Post("/v1/lookup", "5.5.5.5", headers: "Accept: text/csv").Text;
        Assert.Equal(
            "ip,network,continent_code,continent,country_code,country,in_european_union,registered_country_code,"
                + "region_code,region,city,postal_code,latitude,longitude,accuracy_radius,time_zone,"
                + "asn,as_organization,error,code\n"
                + "5.5.5.5,5.5.5.0/24,,,,,,FR,,,,,,,,,,,,\n",
            csv
        );
    }

    [Fact]
    public void A_body_past_a_limit_gets_a_413_that_names_it()
    {
        Assert.Contains("64 MB", _server.Send("POST /v1/lookup", headers: "Content-Length: 99999999999")["error"]);
        var answer = _server.Post("/v1/lookup", string.Concat(Enumerable.Repeat("::\n", 1_000_001)));
        Assert.Equal("413 too_large", answer.Verdict);
        Assert.Contains("1,000,000", answer["error"]);
    }

    [Fact]
    public void A_million_addresses_come_back_in_order_to_a_client_that_sends_first_while_lookups_go_on()
    {
        Effort.RequireFull();
        using var load = Load.Lookups(_server);
        var answer = _server.Post("/v1/lookup?fields=ip", string.Join('\n', Fixtures.Million));
        Assert.True(load.Finish() > 2);
        Assert.True(answer.Text == string.Concat(Fixtures.Million.Select(address => $"{{\"ip\":\"{address}\"}}\n")));
    }
}
