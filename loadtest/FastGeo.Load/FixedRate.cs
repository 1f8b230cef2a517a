using System.Buffers.Text;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using HdrHistogram;

namespace FastGeo.Load;

/// <summary>
/// Sends a plan's requests on schedule over 64 connections. Latency counts from the planned time, so a stall is
/// charged to every request that had to wait for it.
/// </summary>
internal static class FixedRate
{
    private const int Connections = 64;

    public static Result Run(int port, Plan plan)
    {
        var schedule = Schedule(plan.Stages).ToArray();
        var requests = Array.ConvertAll(plan.Probes, probe => probe.ToBytes());
        var lines = Enumerable.Range(0, Connections).Select(_ => new Line(port)).ToList();
        var free = new Queue<Line>(lines);
        var busy = new Queue<Line>(Connections);
        var microseconds = new LongHistogram(TimeSpan.MicrosecondsPerHour, numberOfSignificantValueDigits: 3);
        long rightAnswers = 0;
        GC.Collect();

        var clock = Stopwatch.StartNew();
        var next = 0;
        while (next < schedule.Length || busy.Count > 0)
        {
            var now = clock.Elapsed.TotalSeconds;
            if (next < schedule.Length && schedule[next] <= now && free.TryDequeue(out var idle))
            {
                idle.Send(requests[next % requests.Length], next, now);
                next++;
                busy.Enqueue(idle);
            }

            if (!busy.TryDequeue(out var line))
                continue;
            if (!line.TryReceive(out var status, out var body))
            {
                // The run has failed, and all that is still unanswered counts against it.
                if (now - line.SentAt > Plan.RequestTimeout.TotalSeconds)
                    break;

                busy.Enqueue(line);
                continue;
            }

            microseconds.RecordValue((long)(1e6 * (clock.Elapsed.TotalSeconds - schedule[line.Number])));
            rightAnswers += plan.Probes[line.Number % requests.Length].Accepts(status, body) ? 1 : 0;
            free.Enqueue(line);
        }

        lines.ForEach(line => line.Dispose());
        return new(
            schedule.Length,
            schedule.Length - rightAnswers,
            microseconds.GetValueAtPercentile(50) / 1e3,
            microseconds.GetValueAtPercentile(90) / 1e3,
            microseconds.GetValueAtPercentile(99) / 1e3,
            microseconds.GetValueAtPercentile(99.9) / 1e3,
            microseconds.GetMaxValue() / 1e3
        );
    }

    private static IEnumerable<double> Schedule(Stage[] stages)
    {
        double start = 0;
        double rateBefore = 0;
        foreach (var stage in stages)
        {
            var length = stage.Duration.TotalSeconds;
            double at = 0;
            while (at < length)
            {
                yield return start + at;
                var rate = stage.Ramps ? double.Lerp(rateBefore, stage.Rate, at / length) : stage.Rate;
                at += 1 / Math.Max(100, rate);
            }

            start += length;
            rateBefore = stage.Rate;
        }
    }

    /// <summary>A failure is a wrong answer, or none. Latencies are in milliseconds.</summary>
    internal sealed record Result(
        long Requests,
        long Failures,
        double P50,
        double P90,
        double P99,
        double P999,
        double Longest
    );

    private sealed class Line : IDisposable
    {
        private readonly Socket _socket = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp)
        {
            NoDelay = true,
        };
        private readonly byte[] _buffer = new byte[128 * 1024];
        private int _length;

        public Line(int port)
        {
            _socket.Connect(IPAddress.Loopback, port);
            _socket.Blocking = false;
        }

        public int Number { get; private set; }

        public double SentAt { get; private set; }

        public void Send(byte[] request, int number, double now)
        {
            SentAt = now;
            Number = number;
            _length = 0;
            var sent = _socket.Send(request);
            Rig.Require(sent == request.Length, "A request did not fit the socket's buffer.");
        }

        public bool TryReceive(out int status, out ReadOnlySpan<byte> body)
        {
            var read = _socket.Receive(_buffer.AsSpan(_length), SocketFlags.None, out var error);
            Rig.Require(read > 0 || error == SocketError.WouldBlock, "The server dropped a connection.");
            _length += read;

            var answer = _buffer.AsSpan(0, _length);
            var headEnd = answer.IndexOf("\r\n\r\n"u8);
            status = 0;
            body = headEnd < 0 ? default : answer[(headEnd + 4)..];
            return headEnd >= 0
                && Utf8Parser.TryParse(answer[9..], out status, out _)
                && Utf8Parser.TryParse(answer[(answer.IndexOf("Content-Length: "u8) + 16)..], out int length, out _)
                && body.Length == length;
        }

        public void Dispose() => _socket.Dispose();
    }
}
