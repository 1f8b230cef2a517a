using System.Net.Sockets;

namespace FastGeo.Tests.Http.Transport;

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
        var wires = Enumerable.Range(0, 11_000).Select(_ => Own(new Wire(server.Url.Port))).ToList();
        var (dripping, deaf) = (wires[..500], wires[500..1000]);
        var flood = System.Text.Encoding.ASCII.GetBytes(
            string.Concat(Enumerable.Repeat(Wire.Head("GET /assets/style.css"), 1000))
        );
        foreach (var wire in deaf)
        {
            (wire.Socket.Blocking, wire.Socket.ReceiveBufferSize, wire.Socket.SendBufferSize) = (
                false,
                4096,
                64 * 1024
            );
        }

        dripping.ForEach(wire => wire.Send("GET /healthz HTTP/1.1\r\nHost: x\r\nX: "));

        // They keep at it until the server has cut off every one of them.
        var sent = new int[deaf.Count];
        Wait.Until(
            () =>
            {
                Thread.Sleep(200);
                var open = dripping.Count(wire => wire.Socket.Send("x"u8, SocketFlags.None, out _) > 0);
                foreach (var (i, wire) in deaf.Index())
                {
                    sent[i] =
                        (sent[i] + wire.Socket.Send(flood.AsSpan(sent[i]), SocketFlags.None, out var error))
                        % flood.Length;
                    open += error is SocketError.Success or SocketError.WouldBlock ? 1 : 0;
                }

                return open == 0;
            },
            "all slow clients are cut off",
            seconds: 120
        );

        Assert.True(load.Finish() > 1000);
        Assert.Equal(Fixtures.Summary, wires[^1].Ask($"GET {Fixtures.Lookup}").Text);
        var growth = server.Process.PeakMegabytes - before;
        Wait.Note($"peak memory grew by {growth} MB");

        // 20 KB for an idle connection, and 160 KB on average for a slow one.
        Assert.InRange(growth, 0, ((10_000 * 20) + (1000 * 160)) / 1024);
    }
}
