using System.Text;
using System.Text.Json.Nodes;
using nietras.SeparatedValues;

namespace FastGeo.Tests;

public sealed class BulkTests : Site
{
    private static readonly string[] List =
    [
        "IP address",
        "# a comment",
        Fixtures.Address,
        "[2001:218::1]:443",
        "10.0.0.1",
        "=cmd|' /C calc'!A0",
        "6.6.6.6 # trailing",
    ];

    [Fact]
    public void A_list_gives_the_same_output_however_it_was_saved_by_route_and_by_command()
    {
        var server = Serve();
        var expected = server.Post("/v1/lookup", string.Join('\n', List)).Text;
        Assert.Equal(
            ["address_invalid", "SE", "JP", "address_reserved", "address_invalid", "US"],
            expected
                .TrimEnd()
                .Split('\n')
                .Select(line => JsonNode.Parse(line)!)
                .Select(answer => $"{answer["country_code"]}{answer["code"]}")
        );
        Assert.All(Fixtures.Savings(List), saved =>
        {
            Assert.Equal(expected, server.Send("POST /v1/lookup", body: saved).Text);
            var outcome = Run("lookup", "--db", City, "--db", Asn, "--input", Folder.Write("list.txt", saved));
            Assert.Equal((1, expected), (outcome.Exit, outcome.Out));
        });
    }

    [Fact]
    public void The_body_itself_tells_an_array_from_lines()
    {
        var server = Serve();
        Assert.All(
            Fixtures
                .Savings("[\"\\u0038\\u0039.160.20.112\",", "7,\"\\ud800\",{\"a\":[]}]")
                .Where((_, i) => i % 4 != 3),
            saved =>
                Assert.Equal(
                    [Fixtures.Address, "7", "\\ud800", "{\"a\":[]}"],
                    server.Send("POST /v1/lookup", body: saved).Json.AsArray().Select(answer => (string?)answer!["ip"])
                )
        );
        Assert.Equal("{\"country\":\"Japan\"}\n", server.Post("/v1/lookup?fields=country", "[2001:218::1]").Text);
        Assert.Equal("[]", server.Post("/v1/lookup", " [ ] ").Text);
        Assert.Equal(2, server.Post("/v1/lookup", new string('x', 200_000) + "\n5.5.5.5").Text.Count('\n'));
        Assert.All(["[\"1.1.1.1\"", "[\"1.1.1.1\"] x", "[", "{\"ips\":[]}"], body =>
            Assert.Equal("400 body_invalid", server.Post("/v1/lookup", body).Verdict)
        );
    }

    [Fact]
    public void CSV_has_a_header_and_no_cell_that_is_a_formula()
    {
        var csv = Serve()
            .Post("/v1/lookup?fields=ip,city,longitude", string.Join('\n', List), headers: "Accept: text/csv")
            .Text;
        using var table = Sep.New(',').Reader(options => options with { Unescape = true }).FromText(csv);
        Assert.Equal(["ip", "city", "longitude", "error", "code"], table.Header.ColNames);
        var rows = table
            .Enumerate(row =>
                string.Join(
                    '|',
                    row["ip"].ToString(),
                    row["city"].ToString(),
                    row["longitude"].ToString(),
                    row["code"].ToString()
                )
            )
            .ToList();
        Assert.Equal(["'=cmd|' /C calc'!A0|||address_invalid", $"6.6.6.6|'{Fixtures.Hostile}|-97.5|"], rows[^2..]);
        Assert.Equal(
            csv,
            Run(
                "lookup",
                "--db",
                City,
                "--format",
                "csv",
                "--fields",
                "ip,city,longitude",
                "--input",
                Folder.Write("list", string.Join('\n', List))
            ).Out
        );
    }

    [Fact]
    public void A_list_that_does_not_fit_the_quota_is_refused_whole()
    {
        AddToken($"{Reader}2 quota=3/month");
        var server = Serve();
        Assert.Equal(
            ["429 quota_exceeded", "200", "429 quota_exceeded", "200"],
            ((int[])[4, 2, 2, 1]).Select(count =>
                server.Post("/v1/lookup", string.Concat(Enumerable.Repeat("5.5.5.5\n", count)), Reader + 2).Verdict
            )
        );
    }

    [Fact]
    public void A_body_past_a_limit_gets_a_413_that_names_it()
    {
        var server = Serve();
        Assert.Contains("64 MB", server.Send("POST /v1/lookup", headers: "Content-Length: 99999999999")["error"]);
        var answer = server.Post("/v1/lookup", string.Concat(Enumerable.Repeat("::\n", 1_000_001)));
        Assert.Equal("413 too_large", answer.Verdict);
        Assert.Contains("1,000,000", answer["error"]);
    }

    [Fact]
    public void A_million_addresses_come_back_in_order_to_a_client_that_sends_first_while_lookups_go_on()
    {
        var server = Serve();
        var addresses = Enumerable
            .Range(0, 1_000_000)
            .Select(i => $"127.{i >> 16}.{(i >> 8) & 255}.{i & 255}")
            .ToList();
        using var load = Load.Lookups(server);
        var answer = server.Post("/v1/lookup?fields=ip", string.Join('\n', addresses));
        Assert.True(load.Finish() > 2);
        Assert.True(answer.Text == string.Concat(addresses.Select(address => $"{{\"ip\":\"{address}\"}}\n")));
    }

    [Fact]
    public void As_a_filter_the_command_answers_each_line_as_it_comes()
    {
        var filter = Start("lookup", "--db", City, "--fields", "country_code");
        filter.Type("6.6.6.6\n"u8);
        Wait.Until(() => filter.Out == "{\"country_code\":\"US\"}\n", "the first line is answered");
        filter.Type("8.8.8.8\n"u8);
        Wait.Until(() => filter.Out.Contains("address_not_found"), "the second line is answered");
        Assert.Equal(0, filter.Finish().Exit);
    }

    [Fact]
    public void Ten_million_addresses_take_the_command_no_more_memory_than_one_million()
    {
        Needs.NativeBinary();
        var million = Encoding.ASCII.GetBytes(
            string.Concat(Enumerable.Range(0, 1_000_000).Select(i => $"127.{i >> 16}.{(i >> 8) & 255}.{i & 255}\n"))
        );
        var filter = Start("lookup", "--db", City, "--fields", "city");
        var peaks = Enumerable
            .Range(0, 10)
            .Select(_ =>
            {
                filter.Type(million);
                return filter.PeakMegabytes;
            })
            .ToList();
        Wait.Note($"peak MB after each million: {string.Join(' ', peaks)}");
        Assert.Equal(10_000_000, filter.Finish().Out.Count('\n'));
        Assert.InRange(peaks[^1] - peaks[0], 0, 1);
    }
}
