using System.Buffers;
using FastGeo.Http.Transport;
using Microsoft.AspNetCore.Connections;

namespace FastGeo.Http.Lanes;

/// <summary>
/// Runs a connection in the fast lane: read, answer, flush. A request that the lane does not take is Kestrel's, and
/// the one after it is the lane's again.
/// </summary>
internal static class LaneConnection
{
    /// <summary>Serves an HTTP/1 connection that Kestrel knows of, to its end.</summary>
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
            var goesOn = await handoff.ServeOneRequestAsync();
            if (!goesOn)
                return;

            // A request through Kestrel is work enough for one turn.
            await connection.Writer.FlushInNextTurnAsync();
        }
    }

    /// <summary>Serves until the connection ends or a request needs Kestrel, and returns whether one does.</summary>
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

                // Closing on unread requests would reset the connection, so a drain first answers what has come.
                var closesAfter = connection.IsDraining && !connection.Reader.MayHaveMore;
                var batch = lane.Answer(read.Buffer, output, connection.Peer, closesAfter);

                // A read is cancelled when a body is late. What becomes of a slow body is Kestrel's to decide.
                if (read.IsCanceled && batch.End == BatchEnd.HalfBody)
                    batch = batch with { End = BatchEnd.HandOver };

                var consumed =
                    batch.End == BatchEnd.AllAnswered ? read.Buffer.End : read.Buffer.GetPosition(batch.Consumed);
                var awaited = Awaited(batch.End);

                // Bytes that are left count as examined only if more must come, as that makes the next read wait.
                input.AdvanceTo(consumed, examined: awaited == Expecting.Nothing ? consumed : read.Buffer.End);

                if (batch.Written > 0)
                {
                    connection.Expect(Expecting.Nothing);
                    connection.Account.NoteAnswer();
                    connection.Writer.ClosesNext = batch.End == BatchEnd.Close;
                    await output.FlushAsync();
                }

                if (batch.End == BatchEnd.Close || connection.IsClosed)
                    return false;
                if (read.IsCompleted && awaited != Expecting.Nothing)
                    return await EndOfInputAsync(connection, awaited);

                // More of the same half request does not start its clock again.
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
            BatchEnd.HalfHead => Expecting.RestOfHead,
            BatchEnd.HalfBody => Expecting.RestOfBody,
            _ => Expecting.Nothing,
        };

    // Half a head gets a 408 if it was too slow. Half a request gets Kestrel's own answer if the client cut it short.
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
