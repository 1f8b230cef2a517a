using System.Text.Json.Nodes;

namespace FastGeo.Tests.Http.Monitoring;

public sealed class DashboardTests : Site
{
    [Fact]
    public void Each_query_of_the_dashboard_gives_numbers_from_a_real_Prometheus()
    {
        var program = Needs.Program("prometheus");
        var publisher = Own(new FileHost());
        publisher.Put("/tor", "6.9.6.6\n");
        var server = Serve(
            "--policies",
            Folder.Write("policies.txt", "[shop]\ndefault deny"),
            "--list",
            $"tor={publisher.Url}/tor"
        );
        using var load = new Load(server, wire =>
        {
            Assert.Equal(403, wire.Ask("GET /v1/check/shop").Status);
            Thread.Sleep(10);
        });

        var configuration = $$"""
            global: { scrape_interval: 1s }
            rule_files: ["{{Repository.PathOf("deploy/alerts.yaml")}}"]
            scrape_configs:
              - job_name: fastgeo
                authorization: { credentials: {{Admin}} }
                static_configs: [{ targets: ["{{server.Url.Authority}}"] }]
            """;
        var port = Load.FreePort();
        Own(
            new Child([
                program,
                $"--config.file={Folder.Write("prometheus.yaml", configuration)}",
                $"--storage.tsdb.path={Folder["tsdb"]}",
                $"--web.listen-address=127.0.0.1:{port}",
            ])
        );
        Load.WaitForPort(port);

        var dashboard = JsonNode.Parse(File.ReadAllText(Repository.PathOf("deploy/grafana-dashboard.json")))!;
        var queries = dashboard["panels"]!
            .AsArray()
            .SelectMany(panel => panel!["targets"]!.AsArray())
            .Select(target => (string)target!["expr"]!)
            .ToList();
        Assert.NotEmpty(queries);
        foreach (var query in queries)
        {
            Wait.Until(
                () => GivesNumbers(port, query.Replace("$instance", ".*").Replace("$__rate_interval", "1m")),
                $"there is data for {query}"
            );
        }

        load.Finish();
    }

    private static bool GivesNumbers(int port, string query)
    {
        using var wire = new Wire(port);
        var answer = wire.Ask($"GET /api/v1/query?query={Uri.EscapeDataString(query)}", token: null);

        // Prometheus answers 503 until it has started.
        if (answer.Status == 503)
            return false;

        Assert.True(answer.Status == 200, $"{query}: {answer.Text}");
        var series = answer.Json["data"]!["result"]!.AsArray();
        return series.Count > 0 && series.All(each => (string?)each!["value"]![1] != "NaN");
    }
}
