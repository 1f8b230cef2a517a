using System.Net;
using FastGeo.Diagnostics;
using FastGeo.Http.Dispatch;
using FastGeo.Http.Hosting;
using FastGeo.Http.Memory;
using FastGeo.Http.Transport;
using FastGeo.Telemetry;
using Microsoft.Extensions.Time.Testing;

namespace FastGeo.Tests.Telemetry;

public sealed class UnexpectedFaultTests : IDisposable
{
    private readonly StringWriter _written = new();
    private readonly FakeTimeProvider _clock = new();
    private readonly Log _log;

    public UnexpectedFaultTests() => _log = new(new LineLogger(_written, asJson: true, _clock), _clock);

    private string[] Lines => _written.ToString().Split('\n', StringSplitOptions.RemoveEmptyEntries);

    public void Dispose() => _written.Dispose();

    [Fact]
    public void A_fault_that_every_request_meets_is_logged_each_minute_with_its_count()
    {
        var api = new Api(new(), gatekeeper: null!, new([]), _log);
        for (var i = 0; i < 3; i++)
            api.Fail(new InvalidCastException("first"), new());
        _clock.Advance(TimeSpan.FromMinutes(1));
        api.Fail(new InvalidCastException("second"), new());

        Assert.Collection(
            Lines,
            line => Assert.Matches("request_failed_InvalidCastException.*first", line),
            line => Assert.Matches(@"2 more time\(s\).*second", line)
        );
    }

    [Fact]
    public async Task A_fault_that_ends_a_connection_is_logged()
    {
        Needs.Linux();
        var socket = Listener.Parse("http://127.0.0.1:0").Bind();
        await using var listener = new LoopListener(
            socket,
            new LoopGroup(),
            new ConnectionSlots(limit: 10),
            new ClientBudget(limitBytes: 1 << 20, _log),
            _ => throw new InvalidCastException("broken"),
            _log
        );

        using var wire = new Wire(((IPEndPoint)listener.EndPoint).Port);
        wire.Send("x");
        Assert.Null(wire.Read());
        Assert.Matches("connection_failed_InvalidCastException.*broken", Assert.Single(Lines));
    }
}
