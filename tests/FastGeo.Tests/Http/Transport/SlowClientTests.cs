using System.Net.Sockets;
using System.Text;

namespace FastGeo.Tests.Http.Transport;

/// <summary>It uses up the kernel's memory for TCP, which would drop other tests' packets. So it runs alone.</summary>
[CollectionDefinition(nameof(SlowClientTests), DisableParallelization = true)]
[Collection(nameof(SlowClientTests))]
public sealed class SlowClientTests : Site
{
    [Theory]
    [InlineData("on")]
    [InlineData("off")]
    public void Ten_thousand_idle_connections_and_a_thousand_that_drip_or_never_read_starve_nobody(string lane)
    {
        Needs.NativeBinary();
        var server = Serve("--fast-lane", lane);
        var before = server.Process.ResidentMegabytes;
        using var load = Load.Lookups(server);
        var wires = Enumerable.Range(0, 11_000).Select(_ => Own(server.Connect())).ToList();
        var dripping = wires[..500];
        var deaf = wires[500..1000];
        foreach (var wire in dripping)
            wire.Send("GET /healthz HTTP/1.1\r\nHost: x\r\nX: ");
        foreach (var wire in deaf)
        {
            wire.Socket.Blocking = false;
            wire.Socket.ReceiveBufferSize = 4096;
            wire.Socket.SendBufferSize = 64 * 1024;
        }

        var flood = Encoding.ASCII.GetBytes(string.Concat(Enumerable.Repeat(Wire.Head("GET /assets/style.css"), 1000)));
        var sent = new int[deaf.Count];
        Wait.Until(() => SendMoreAndCountOpen() == 0, "all slow clients are cut off", seconds: 120);

        Assert.True(load.Finish() > 1000);
        Assert.Equal(Fixtures.Summary, wires[^1].Ask($"GET {Fixtures.Lookup}").Text);
        var growth = server.Process.PeakMegabytes - before;
        Wait.Note($"peak memory grew by {growth} MB");

        // 20 KB for an idle connection, and 160 KB on average for a slow one.
        Assert.InRange(growth, 0, ((10_000 * 20) + (1000 * 160)) / 1024);

        int SendMoreAndCountOpen()
        {
            Thread.Sleep(200);
            var open = 0;
            foreach (var wire in dripping)
                open += wire.Socket.Send("x"u8, SocketFlags.None, out _);
            foreach (var (i, wire) in deaf.Index())
            {
                sent[i] += wire.Socket.Send(flood.AsSpan(sent[i]), SocketFlags.None, out var error);
                sent[i] %= flood.Length;
                if (error is SocketError.Success or SocketError.WouldBlock)
                    open++;
            }

            return open;
        }
    }
}
