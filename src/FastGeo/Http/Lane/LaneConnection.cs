using System.IO.Pipelines;
using System.Net;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Connections.Features;
using Microsoft.AspNetCore.Http.Features;

namespace FastGeo.Http.Lane;

/// <summary>Runs one connection in the fast lane on its pipes, with the time limits, back-pressure and draining that Kestrel would give it.</summary>
internal sealed class LaneConnection(ConnectionContext connection, FastLane lane)
{
    // A client that always has more waiting gives the thread up after this many batches.
    private const int BatchesPerTurn = 16;

    private readonly PipeReader _input = connection.Transport.Input;
    private readonly PipeWriter _output = connection.Transport.Output;

    // Time is counted in Kestrel's heartbeats, one a second, so a request costs no clock or timer.
    private volatile Waiting _waiting;
    private volatile int _seconds;
    private volatile bool _draining,
        _timedOut;

    private enum Waiting
    {
        ForRequest,
        ForRestOfHead,
        ForClientToRead,
        ForNothing,
    }

    public async Task RunAsync(ConnectionDelegate kestrel)
    {
        connection
            .Features.GetRequiredFeature<IConnectionHeartbeatFeature>()
            .OnHeartbeat(static self => ((LaneConnection)self).OnHeartbeat(), this);
        var shutdown = connection
            .Features.GetRequiredFeature<IConnectionLifetimeNotificationFeature>()
            .ConnectionClosedRequested;
        bool handOver;
        using (shutdown.UnsafeRegister(static self => ((LaneConnection)self!).Drain(), this))
            handOver = await ServeAsync();

        Await(Waiting.ForNothing);
        if (handOver)
            await kestrel(connection);
    }

    private async Task<bool> ServeAsync()
    {
        var peer = Proxies.PeerAt((connection.RemoteEndPoint as IPEndPoint)?.Address);
        try
        {
            if (
                connection.Features.Get<Leftover>() is { Unsent.Length: > 0 } leftover
                && (!await SendAsync(leftover.Unsent) || leftover.ClosesAfterSending)
            )
            {
                return false;
            }

            for (var streak = 0; ; )
            {
                var reading = _input.ReadAsync();
                streak = reading.IsCompleted ? streak + 1 : 0;
                var read = await reading;
                var rest = read.Buffer;
                var draining = _draining;
                var end = lane.Answer(ref rest, _output, peer, draining);
                var answered = !rest.Start.Equals(read.Buffer.Start);
                var hasPart = !rest.IsEmpty;
                _input.AdvanceTo(rest.Start, end == BatchEnd.Starved ? rest.End : rest.Start);

                if (answered)
                {
                    Await(Waiting.ForClientToRead);
                    if ((await _output.FlushAsync()).IsCompleted)
                        return false;
                }

                if (end is BatchEnd.Close or BatchEnd.HandOver)
                    return end == BatchEnd.HandOver;
                if (end == BatchEnd.Starved && (read.IsCompleted || _timedOut || (draining && !hasPart)))
                    return await EndAsync(hasPart, read.IsCompleted);
                if (answered || _waiting == Waiting.ForRequest)
                    Await(hasPart ? Waiting.ForRestOfHead : Waiting.ForRequest);
                if (streak >= BatchesPerTurn)
                {
                    streak = 0;
                    await Task.Yield();
                }
            }
        }
        catch (Exception fault) when (fault is IOException or OperationCanceledException)
        {
            // The client reset the connection, or a limit aborted it.
            return false;
        }
    }

    // Half a request followed by the end of the input gets Kestrel's own answer.
    private async ValueTask<bool> EndAsync(bool hasPart, bool inputEnded)
    {
        if (hasPart && !inputEnded)
            await SendAsync(ResponseWriter.RequestTimeout.ToArray());
        return hasPart && inputEnded;
    }

    private async ValueTask<bool> SendAsync(byte[] bytes)
    {
        Await(Waiting.ForClientToRead);
        var flush = await _output.WriteAsync(bytes);
        Await(Waiting.ForRequest);
        return !flush.IsCompleted;
    }

    private void Await(Waiting what) => (_seconds, _waiting) = (0, what);

    private void Drain()
    {
        _draining = true;
        _input.CancelPendingRead();
    }

    private void OnHeartbeat()
    {
        var waiting = _waiting;
        var limit = waiting switch
        {
            Waiting.ForRequest => Limits.Idle,
            Waiting.ForRestOfHead => Limits.Headers,
            _ => Limits.StalledWrite,
        };
        if (waiting == Waiting.ForNothing || Interlocked.Increment(ref _seconds) <= limit.TotalSeconds)
            return;

        if (waiting == Waiting.ForClientToRead)
        {
            connection.Abort(new ConnectionAbortedException("The client stopped reading."));
            return;
        }

        _timedOut = true;
        _input.CancelPendingRead();
    }
}
