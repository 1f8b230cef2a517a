using System.Net.Sockets;
using FastGeo.Background;

namespace FastGeo.Tests.Http.Routes;

public sealed class UploadTests : Site
{
    private const int Megabyte = 1 << 20;

    private static readonly string Comments = string.Concat(Enumerable.Repeat(new string('#', 1023) + "\n", 1024));

    [Theory]
    [InlineData("on")]
    [InlineData("off")]
    public void Slow_uploads_hold_no_place_that_another_list_needs(string lane)
    {
        var server = Serve("--fast-lane", lane);
        for (var i = 0; i < 8; i++)
            BeginUpload(server, megabytes: 1);

        using var wire = server.Connect();
        wire.Send(Wire.Head("POST /v1/lookup", headers: "Transfer-Encoding: chunked"));
        wire.Send($"d\r\n{Fixtures.Address}\r\n0\r\n\r\n");
        Assert.Equal(Fixtures.Summary + "\n", wire.Read()!.Text);
        Assert.Equal(Fixtures.Summary + "\n", server.Post("/v1/lookup", Comments + Fixtures.Address).Text);
    }

    [Theory]
    [InlineData("on")]
    [InlineData("off")]
    public void Where_slow_uploads_fill_the_memory_one_gives_way(string lane)
    {
        Needs.NativeBinary();
        var server = Serve("--fast-lane", lane);
        var slow = Enumerable.Range(0, 4).Select(_ => BeginUpload(server, megabytes: 60)).ToList();

        var list = string.Concat(Enumerable.Repeat(Comments, 30)) + Fixtures.Address;
        Assert.Equal(Fixtures.Summary + "\n", server.Post("/v1/lookup", list).Text);

        var evicted = slow.First(wire => wire.Socket.Poll(TimeSpan.FromSeconds(1), SelectMode.SelectRead)).Read()!;
        Assert.Equal(("429 rate_limited", "1"), (evicted.Verdict, evicted.Header("Retry-After")));
        Assert.Contains("was slow", evicted["error"]);
    }

    [Fact]
    public async Task Twelve_of_the_largest_lists_at_once_are_all_answered_in_bounded_memory()
    {
        Needs.NativeBinary();
        var server = Serve();
        var before = server.Process.PeakMegabytes;
        var answers = await Task.WhenAll(Enumerable.Range(0, 12).Select(_ => BackgroundJobs.RunOnNewThread(Upload)));

        Assert.All(answers, verdict => Assert.Equal("200", verdict));
        Wait.Note($"the peak rose by {server.Process.PeakMegabytes - before} MB");
        Assert.InRange(server.Process.PeakMegabytes - before, 0, 500);

        string Upload() => BeginUpload(server, megabytes: 64).Read()!.Verdict;
    }

    // Announces the largest body, and sends this much of it.
    private Wire BeginUpload(Server server, int megabytes)
    {
        var wire = Own(server.Connect());
        wire.Send(Wire.Head("POST /v1/lookup", headers: $"Content-Length: {64 * Megabyte}"));
        for (var i = 0; i < megabytes; i++)
            wire.Send(Comments);
        return wire;
    }
}
