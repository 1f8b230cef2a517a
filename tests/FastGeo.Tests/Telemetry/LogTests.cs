using System.Collections.Concurrent;
using FastGeo.Diagnostics;
using FastGeo.Telemetry;

namespace FastGeo.Tests.Telemetry;

public sealed class LogTests
{
    [Fact]
    public void Messages_past_the_queue_are_counted_and_owned_up_to_once_the_log_flows_again()
    {
        using var isRead = new ManualResetEventSlim();
        ConcurrentQueue<string> lines = new();
        using var writer = new BackgroundWriter(line =>
        {
            isRead.Wait();
            lines.Enqueue(line);
        });
        var logger = new LineLogger(writer, asJson: false, TimeProvider.System);
        var log = new Log(logger, TimeProvider.System);
        for (var i = 0; i < 5000; i++)
            log.Info("test", $"{i}");
        Assert.Equal(904, logger.Dropped);

        isRead.Set();
        Wait.Until(() => lines.Count == 4096, "the queue has been written");
        log.Info("test", "next");
        Wait.Until(() => lines.Count == 4098, "the next message has been written");
        Assert.Equal(["4095", "warn: 904 message(s) were lost, as the log was full.", "next"], lines.TakeLast(3));
    }
}
