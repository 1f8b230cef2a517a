using System.Diagnostics;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using FastGeo.Background;

namespace FastGeo.Tests.Http.Transport;

/// <summary>Long answers to clients that read slowly, stop reading, or leave.</summary>
public sealed class SlowReaderTests : Site
{
    private const string Export = "/v1/databases/large/networks";
    private const int BytesPerSecond = 10_000;
    private static readonly Lazy<byte[]> Large = new(() => Fixtures.Checkerboard(400_000));

    // One test for all of them, so that they share one wait.
    [Fact]
    public async Task A_slow_reader_gets_all_and_one_that_has_stopped_is_cut_off()
    {
        Needs.NativeBinary();
        Server[] servers = [ServeLarge("on"), ServeLarge("off")];
        foreach (var server in servers)
        {
            Own(Http2Frames.AskAndNeverRead(server, Export, streams: 1, window: 1 << 30));
            Own(server.Connect()).Send(Wire.Head($"GET {Export}", Admin));
            Own(server.Connect(SslApplicationProtocol.Http11)).Send(Wire.Head($"GET {Export}", Admin));
        }

        var lines = await Task.WhenAll(
            from server in servers
            from version in (Version?[])[null, HttpVersion.Version11, HttpVersion.Version20]
            select BackgroundJobs.RunOnNewThread(() => CountLinesSlowlyAsync(server, version).GetAwaiter().GetResult())
        );
        Assert.All(lines, count => Assert.Equal(400_000, count));
        foreach (var server in servers)
        {
            Wait.Until(
                () => server.Metric("fastgeo_client_memory_bytes") < 60_000,
                "the others are closed",
                seconds: 20
            );
        }
    }

    [Theory]
    [InlineData("on", false)]
    [InlineData("on", true)]
    [InlineData("off", false)]
    [InlineData("off", true)]
    public void A_search_stops_when_its_client_leaves(string lane, bool overTls)
    {
        var server = ServeSlowSearch(lane, rules: 10_000);
        using (var wire = server.Connect(overTls ? SslApplicationProtocol.Http11 : null))
        {
            // Closing with anything unread would be a reset, which might overtake the request.
            wire.Ask("GET /healthz");
            wire.Send(Wire.Head("GET /v1/networks?policy=slow&verdict=deny", Admin));
        }

        // A search that ran to its end would say that it had found nothing.
        Wait.Until(() => server.Metric("fastgeo_requests_total", "/v1/networks", "499") == 1, "the request has ended");
        Assert.DoesNotContain("networks_empty", server.Log);
    }

    [Theory]
    [InlineData("on", "HTTP/1.1")]
    [InlineData("on", "HTTP/1.0")]
    [InlineData("off", "HTTP/1.1")]
    public void A_search_goes_on_for_a_client_that_has_only_closed_its_sending_side(string lane, string version)
    {
        using var wire = ServeSlowSearch(lane, rules: 1000).Connect();
        wire.Send(Wire.Head("GET /v1/networks?policy=slow&verdict=allow&family=4", Admin).Replace("HTTP/1.1", version));
        wire.Socket.Shutdown(SocketShutdown.Send);
        using var answer = new StreamReader(wire.Stream);
        Assert.Matches(@"(?s)^HTTP/1\.1 200 OK\r\n.*\r\n0\.0\.0\.0/0\n", answer.ReadToEnd());
    }

    // With no version it is plain HTTP/1.1.
    private static async Task<int> CountLinesSlowlyAsync(Server server, Version? overTls)
    {
        using var client = server.TlsClient(overTls ?? HttpVersion.Version11);
        client.DefaultRequestHeaders.Remove("X-API-Key");
        client.DefaultRequestHeaders.Add("X-API-Key", Admin);
        await using var body = await client.GetStreamAsync(
            new Uri(overTls is null ? server.Url : client.BaseAddress!, Export)
        );

        var clock = Stopwatch.StartNew();
        var buffer = new byte[BytesPerSecond / 10];
        var lines = 0;
        while (await body.ReadAtLeastAsync(buffer, buffer.Length, throwOnEndOfStream: false) is > 0 and var read)
        {
            lines += buffer.AsSpan(0, read).Count((byte)'\n');
            if (clock.Elapsed < TimeSpan.FromSeconds(45))
                await Task.Delay(100);
        }

        return lines;
    }

    private Server ServeLarge(string lane) =>
        ServeWithTls("--fast-lane", lane, "--db", Folder.Write($"{lane}/large.mmdb", Large.Value));

    // Each network has a record of its own, and each record goes through every rule.
    private Server ServeSlowSearch(string lane, int rules)
    {
        Effort.RequireFull();
        var rows = Fixtures.Million.Take(60_000).Select(address => $"{address},{address}\n");
        var table = Folder.Write("own.csv", "network,city\n" + string.Concat(rows));
        var denials = Enumerable.Range(0, rules).Select(i => $"deny city=Nowhere{i}\n");
        var policies = Folder.Write("policies.txt", $"[slow]\n{string.Concat(denials)}default allow");
        return ServeWithTls("--fast-lane", lane, "--override", table, "--policies", policies);
    }
}
