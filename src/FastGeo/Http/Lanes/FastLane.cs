using System.Buffers;
using System.Runtime.CompilerServices;
using FastGeo.Access;
using FastGeo.Formatting;
using FastGeo.Http.Dispatch;
using FastGeo.Http.Messages;
using FastGeo.Http.Monitoring;
using FastGeo.Mmdb;

namespace FastGeo.Http.Lanes;

/// <summary>Why a batch of requests ended.</summary>
internal enum BatchEnd
{
    AllAnswered,
    IncompleteHead,
    IncompleteBody,

    /// <summary>The output buffer is full, and must be flushed before more requests are handled.</summary>
    OutputFull,
    Close,

    /// <summary>The next request must be handed to Kestrel.</summary>
    HandOver,
}

/// <summary>The result of handling the requests that were read together.</summary>
/// <param name="End">Why the batch ended.</param>
/// <param name="Consumed">The number of input bytes consumed.</param>
/// <param name="Written">The number of response bytes written.</param>
internal readonly record struct Batch(BatchEnd End, int Consumed, int Written);

/// <summary>
/// Handles plain requests directly from their bytes, with no HttpContext. A lookup allocates nothing.
/// </summary>
internal sealed class FastLane(Api api, Traffic traffic, Proxies proxies, TimeProvider clock)
{
    [ThreadStatic]
    private static Exchange? t_exchange;

    [ThreadStatic]
    private static ByteBuffer? t_joined;

    private readonly HeadParser _parser = new(proxies.HeaderName);
    private readonly DateHeader _date = new();

    /// <summary>Handles the complete requests at the start of the input.</summary>
    /// <param name="input">The bytes received so far.</param>
    /// <param name="output">Receives the responses.</param>
    /// <param name="peer">The socket's peer.</param>
    /// <param name="closesAfter">
    /// If true and the input ends with a complete request, that request's response closes the connection.
    /// </param>
    public Batch Answer(ReadOnlySequence<byte> input, IBufferWriter<byte> output, MmdbAddress peer, bool closesAfter)
    {
        var bytes = input.IsSingleSegment ? input.FirstSpan : Join(input);
        t_exchange ??= new();
        var exchange = t_exchange;
        var time = RequestTime.Now(clock);
        var dateLine = _date.At(time.Utc);
        var tally = traffic.Begin(LaneKind.Fast);

        var rest = bytes;
        var written = 0;
        BatchEnd? end = null;
        while (end is null)
        {
            var request = new Request { Peer = peer, RequestTime = time };
            exchange.Reset();
            end = AnswerNext(ref rest, ref request, exchange, out var framing);
            if (end is not null)
                break;

            if (closesAfter && rest.IsEmpty)
                framing.KeepsAlive = false;
            written += ResponseWriter.Write(exchange.Reply, dateLine, framing, withBody: !request.IsHead, output);
            tally.Count(exchange, traffic.CallerOf(request));

            if (!framing.KeepsAlive)
                end = BatchEnd.Close;
            else if (rest.IsEmpty)
                end = BatchEnd.AllAnswered;
            else if (written >= Limits.WriteBufferBytes)
                end = BatchEnd.OutputFull;
        }

        tally.End(clock.GetElapsedTime(0) - time.Uptime, exchange.Workspace);
        return new(end.Value, bytes.Length - rest.Length, written);
    }

    // TLS delivers its bytes in segments, and a request may span two of them.
    private static ReadOnlySpan<byte> Join(ReadOnlySequence<byte> input)
    {
        t_joined ??= new();
        var joined = t_joined;
        joined.Clear();
        foreach (var segment in input)
            joined.Append(segment.Span);
        return joined.Span;
    }

    // Consumes one request, builds its reply and returns null. If that is not possible, returns why the batch ends.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private BatchEnd? AnswerNext(
        scoped ref ReadOnlySpan<byte> input,
        scoped ref Request request,
        Exchange exchange,
        out Framing framing
    )
    {
        // Some clients end a body with a line break that Content-Length does not count (RFC 9112, section 2.2).
        while (input is [(byte)'\r' or (byte)'\n', ..])
            input = input[1..];

        framing = default;
        if (input.IsEmpty)
            return BatchEnd.AllAnswered;
        var kind = _parser.Parse(input, ref request, out framing);
        if (kind != HeadKind.Plain)
            return kind == HeadKind.Incomplete ? BatchEnd.IncompleteHead : BatchEnd.HandOver;
        var route = api.FindQuickRoute(ref request, exchange);
        if (route is null)
            return BatchEnd.HandOver;

        // Wait for the body only if the route reads it. A proxy may forward its visitor's Content-Length without the
        // body, so hand other routes to Kestrel, which responds without waiting.
        if (input.Length < framing.HeadLength + framing.BodyLength)
            return route.Verb == Verb.Post ? BatchEnd.IncompleteBody : BatchEnd.HandOver;

        request.Body = input.Slice(framing.HeadLength, framing.BodyLength);
        input = input[(framing.HeadLength + framing.BodyLength)..];
        api.AnswerQuickly(route, request, exchange);
        return null;
    }
}
