using System.Buffers;
using FastGeo.Http.Transport;
using Microsoft.AspNetCore.Connections;

namespace FastGeo.Http.Lanes;

/// <summary>
/// Runs a connection in the fast lane: read, respond, flush. A request that the lane cannot handle goes to Kestrel, and
/// the connection then returns to the lane.
/// </summary>
internal static class LaneConnection
{
    /// <summary>Serves an HTTP/1 connection that Kestrel has accepted, until it closes.</summary>
    public static async Task ServeBesideKestrelAsync(
        SocketConnection connection,
        FastLane lane,
        ConnectionDelegate kestrel
    )
    {
        KestrelHandoff? handoff = null;
        while (true)
        {
            var needsKestrel = await ServeAsync(connection, lane);
            if (!needsKestrel)
                return;

            handoff ??= new(connection, kestrel);
            var staysOpen = await handoff.ServeOneRequestAsync();
            if (!staysOpen)
                return;

            // A request through Kestrel uses up the connection's turn, so wait for the next turn.
            await connection.Writer.FlushInNextTurnAsync();
        }
    }

    /// <summary>
    /// Serves requests until the connection ends (returns false) or one needs Kestrel (returns true).
    /// </summary>
    public static async ValueTask<bool> ServeAsync(SocketConnection connection, FastLane lane)
    {
        var input = connection.Transport.Input;
        var output = connection.Transport.Output;
        connection.Expect(Expecting.Request);
        try
        {
            while (true)
            {
                var read = await input.ReadAsync();

                // Closing with unread input would reset the connection, so a drain first responds to every request that
                // has arrived.
                var closesAfter = connection.IsDraining && !connection.Reader.MayHaveMore;
                var batch = lane.Answer(read.Buffer, output, connection.Peer, closesAfter);

                // The read is cancelled when a body times out. Hand the request to Kestrel, which deals with slow
                // bodies.
                if (read.IsCanceled && batch.End == BatchEnd.IncompleteBody)
                    batch = batch with { End = BatchEnd.HandOver };

                var consumed =
                    batch.End == BatchEnd.AllAnswered ? read.Buffer.End : read.Buffer.GetPosition(batch.Consumed);
                var awaited = Awaited(batch.End);

                // Mark leftover bytes as examined only if more input is needed, since that makes the next read wait.
                input.AdvanceTo(consumed, examined: awaited == Expecting.Nothing ? consumed : read.Buffer.End);

                if (batch.Written > 0)
                {
                    connection.Expect(Expecting.Nothing);
                    connection.Account.NoteResponse();
                    connection.Writer.ClosesNext = batch.End == BatchEnd.Close;
                    await output.FlushAsync();
                }

                if (batch.End == BatchEnd.Close || connection.IsClosed)
                    return false;
                if (read.IsCompleted && awaited != Expecting.Nothing)
                    return await EndOfInputAsync(connection, awaited);

                // Receiving more of the same incomplete request does not restart its timeout.
                if (connection.Expecting != awaited)
                    connection.Expect(awaited);
                if (batch.End == BatchEnd.HandOver)
                    return true;
            }
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            // The client reset the connection or broke TLS, or a limit aborted it.
            return false;
        }
    }

    private static Expecting Awaited(BatchEnd end) =>
        end switch
        {
            BatchEnd.AllAnswered => Expecting.Request,
            BatchEnd.IncompleteHead => Expecting.RestOfHead,
            BatchEnd.IncompleteBody => Expecting.RestOfBody,
            _ => Expecting.Nothing,
        };

    // Handles the end of the input, and returns whether Kestrel is needed. An incomplete head that timed out gets a
    // 408. A request that the client cut short goes to Kestrel, which sends its own error.
    private static async ValueTask<bool> EndOfInputAsync(SocketConnection connection, Expecting awaited)
    {
        connection.Expect(Expecting.Nothing);
        if (awaited == Expecting.Request)
            return false;
        if (!connection.HasTimedOut)
            return true;

        connection.Transport.Output.Write(ResponseWriter.RequestTimeout);
        await connection.Transport.Output.FlushAsync();
        return false;
    }
}
