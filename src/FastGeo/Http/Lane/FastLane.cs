using System.Buffers;
using FastGeo.Mmdb;

namespace FastGeo.Http.Lane;

/// <summary>Why a batch of requests ended.</summary>
internal enum BatchEnd
{
    /// <summary>No whole request is left.</summary>
    Starved,

    /// <summary>Enough output has built up that it must be sent before more is made.</summary>
    Full,

    Close,

    /// <summary>The next request is Kestrel's.</summary>
    HandOver,
}

/// <summary>Answers plain lookups straight from a connection's bytes, with no HttpContext and no allocation.</summary>
internal sealed class FastLane(Api api, Proxies proxies, TimeProvider clock)
{
    private readonly HeadParser _parser = new(proxies.HeaderName);

    /// <summary>Answers the whole requests at the front of the input, and slices them off.</summary>
    /// <param name="input">What has been read.</param>
    /// <param name="output">Gets the answers.</param>
    /// <param name="peer">The socket's peer.</param>
    /// <param name="draining">The last of these answers should close the connection.</param>
    public BatchEnd Answer(
        ref ReadOnlySequence<byte> input,
        IBufferWriter<byte> output,
        MmdbAddress peer,
        bool draining
    )
    {
        // A head may lie across the pipe's segments. The copy is short of the whole only when a long queue is waiting.
        byte[]? joined = null;
        var bytes = input.FirstSpan;
        if (!input.IsSingleSegment)
        {
            var length = (int)Math.Min(input.Length, 2 * HeadParser.MaxLength);
            input.Slice(0, length).CopyTo(joined = ArrayPool<byte>.Shared.Rent(length));
            bytes = joined.AsSpan(0, length);
        }

        var isAll = joined is null || bytes.Length == input.Length;
        var reply = Reply.Pool.Get();
        var end = Answer(bytes, output, reply, peer, draining && isAll, out var consumed);
        Reply.Pool.Return(reply);
        input = input.Slice(consumed);
        if (joined is not null)
            ArrayPool<byte>.Shared.Return(joined);
        return end == BatchEnd.Starved && !isAll ? BatchEnd.Full : end;
    }

    /// <summary>The same, for bytes in one piece and with the caller's own scratch reply.</summary>
    public BatchEnd Answer(
        ReadOnlySpan<byte> input,
        IBufferWriter<byte> output,
        Reply reply,
        MmdbAddress peer,
        bool draining,
        out int consumed
    )
    {
        var moment = Moment.Now(clock);
        var date = ResponseWriter.DateLineAt(moment.Utc);
        var batch = api.Traffic.Begin(LaneKind.Fast);
        var (end, written) = (BatchEnd.Starved, 0);
        for (consumed = 0; consumed < input.Length && end == BatchEnd.Starved; reply.Reset())
        {
            var request = new Request { Peer = peer, Moment = moment };
            var head = _parser.Parse(input[consumed..], ref request, out var length);
            if (head == Head.Incomplete)
                break;
            if (head == Head.Foreign || !api.TryAnswerQuickly(ref request, reply))
            {
                end = BatchEnd.HandOver;
                break;
            }

            consumed += length;
            var closing = head == Head.Close || (draining && consumed == input.Length);
            written += ResponseWriter.Write(reply, date, !request.IsHead, closing, output);
            batch.Count(reply, api.Traffic.CallerOf(request));
            end =
                closing ? BatchEnd.Close
                : written >= Limits.WriteBufferBytes ? BatchEnd.Full
                : BatchEnd.Starved;
        }

        batch.End(clock.GetElapsedTime(0) - moment.Uptime, reply.Workspace);
        return end;
    }
}
