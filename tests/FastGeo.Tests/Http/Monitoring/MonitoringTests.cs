using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace FastGeo.Tests.Http.Monitoring;

public sealed class MonitoringTests : Site
{
    [Fact]
    public void A_flood_of_refusals_is_summed_and_no_log_or_metric_holds_a_token()
    {
        var server = Serve("--access-log", Folder["access.log"]);
        using var wire = new Wire(server.Url.Port);
        for (var i = 0; i < 500; i++)
            Assert.Equal(401, wire.Ask($"GET {Fixtures.Lookup}", Reader + "x").Status);
        Wait.Until(() => File.ReadAllLines(Folder["access.log"]).Length == 500, "the access log has caught up");
        File.Move(Folder["access.log"], Folder["access.log.1"]);

        string[] leakyTargets =
        [
            $"{Fixtures.Lookup}?api%6Bey={Reader}",
            $"/v1/lookup/{Reader}?TOKEN={Reader}",
            $"/{Reader}",
            $"{Fixtures.Lookup}?apikey={Reader}&fields={Reader}",
        ];
        var answers = string.Concat(leakyTargets.Select(target => server.Get(target, null).Text));
        var metrics = server.Get("/metrics", Admin).Text;
        server.Stop();

        var audit = File.ReadAllLines(Folder["data/audit.jsonl"]);
        Assert.InRange(audit.Length, 1, 3);
        Assert.Equal(500, audit.Sum(line => (int)JsonNode.Parse(line)!["count"]!));
        var access = File.ReadAllLines(Folder["access.log"]);
        Assert.Equal(
            (5, "alice", Fixtures.Address),
            (access.Length, (string?)JsonNode.Parse(access[0])!["user"], (string?)JsonNode.Parse(access[0])!["ip"])
        );
        Assert.DoesNotContain(
            Reader,
            string.Concat([.. audit, .. access, answers, metrics, server.Log, File.ReadAllText(Folder["access.log.1"])])
        );
    }

    [Fact]
    public void The_alert_rules_use_only_metrics_that_a_server_has()
    {
        var own = Folder.Write("own.csv", "network,site\n10.0.0.0/8,Office\n");
        var server = Serve(
            "--override",
            own,
            "--policies",
            Folder.Write("policies.txt", "[p]\ndefault allow"),
            "--list",
            $"tor=http://127.0.0.1:{Load.FreePort()}/",
            "--redis",
            $"redis://127.0.0.1:{Load.FreePort()}"
        );
        Assert.Equal(200, server.Get(Fixtures.Lookup).Status);
        var metrics = server.Get("/metrics", Admin).Text;
        Assert.Contains("\nfastgeo_override_info{database=\"own\"} 1\n", metrics);

        var used = Regex.Matches(File.ReadAllText(Repository.PathOf("deploy/alerts.yaml")), "fastgeo_[a-z_]+");
        Assert.NotEmpty(used);
        Assert.All(used, name => Assert.Matches($"\n{name}[{{ ]", metrics));
    }

    [Fact]
    public void Promtool_passes_the_metrics()
    {
        var check = Own(new Child([Needs.Program("promtool"), "check", "metrics"]));
        var server = ServeWith("--db", Folder.Write("a \"b\" \\.mmdb", File.ReadAllBytes(City)));
        Assert.Equal([200, 200], [server.Get(Fixtures.Lookup).Status, server.Get(Fixtures.Lookup).Status]);
        Assert.Equal(1, server.Metric("cache_hits"));
        Assert.Equal(1, server.Metric("cache_misses"));
        Assert.Equal(2, server.Metric("""requests_total{route="/v1/lookup/{ip}",status="200",lane="fast"}"""));

        check.Type(System.Text.Encoding.UTF8.GetBytes(server.Get("/metrics", Admin).Text));
        Assert.Equal(new(0, "", ""), check.Finish());
    }
}
