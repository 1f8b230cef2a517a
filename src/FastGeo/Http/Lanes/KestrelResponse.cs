using System.Buffers;
using System.IO.Pipelines;
using FastGeo.Http.Dispatch;
using FastGeo.Http.Memory;
using FastGeo.Http.Messages;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace FastGeo.Http.Lanes;

/// <summary>Sends a reply through Kestrel, whole or in parts.</summary>
internal static class KestrelResponse
{
    /// <summary>How much of a streamed response is buffered before it is sent.</summary>
    public const int PartBytes = 60 * 1024;

    private const int Http2StreamBufferBytes = 4096;

    /// <summary>
    /// Generates and sends a response in parts. The last part stays in the reply, for <see cref="FinishAsync"/> to
    /// send.
    /// </summary>
    /// <param name="context">Kestrel's context for the request.</param>
    /// <param name="exchange">The exchange whose reply buffers each part.</param>
    /// <param name="writePart">Writes the next part, and returns whether more may follow.</param>
    public static async Task StreamAsync(HttpContext context, Exchange exchange, Func<Task<bool>> writePart)
    {
        while (true)
        {
            var mayHaveMore = await writePart();
            if (!mayHaveMore)
                return;
            await SendPartAsync(context, exchange);
        }
    }

    /// <summary>Sends and clears the reply's buffered body. The first call also sends the status and headers.</summary>
    /// <exception cref="OperationCanceledException">The client has disconnected, or has stopped reading.</exception>
    public static async ValueTask SendPartAsync(HttpContext context, Exchange exchange)
    {
        var reply = exchange.Reply;
        if (!context.Response.HasStarted)
            await StartAsync(context, reply, length: null);

        // Reserve the full size first, so that the part is sent as one chunk.
        if (reply.Body.Length > 0)
            context.Response.BodyWriter.GetSpan(reply.Body.Length);
        Write(context, reply.Body.Span);
        reply.Body.Clear();
        var result = await FlushAsync(context, exchange);
        if (result.IsCompleted || context.RequestAborted.IsCancellationRequested)
            throw new OperationCanceledException("The client has left.");
    }

    /// <summary>Sends a whole reply, or the last of its parts.</summary>
    /// <exception cref="OperationCanceledException">The client has stopped reading.</exception>
    public static async ValueTask FinishAsync(HttpContext context, Exchange exchange)
    {
        var reply = exchange.Reply;
        if (!context.Response.HasStarted)
            await StartAsync(context, reply, length: reply.Status is 204 or 304 ? null : reply.Body.Length);

        // Flush a large body in parts, so that the write timeout applies to each part and not to the whole.
        var rest = reply.Body.Memory;
        for (; rest.Length > PartBytes; rest = rest[PartBytes..])
        {
            Write(context, rest.Span[..PartBytes]);
            await FlushAsync(context, exchange);
        }

        // Skip the flush for a small HTTP/2 body. Kestrel sends it with the end of the stream, and never has to wait
        // for buffer space for it.
        Write(context, rest.Span);
        if (rest.Length >= Http2StreamBufferBytes || !HttpProtocol.IsHttp2(context.Request.Protocol))
            await FlushAsync(context, exchange);
    }

    /// <summary>
    /// Charges the client for a request that is about to wait. The charge covers the request's head, its reply, and
    /// Kestrel's copy of the reply.
    /// </summary>
    public static void ChargeBuffers(HttpContext context, Exchange exchange)
    {
        var headBytes = sizeof(char) * context.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget.Length;
        foreach (var (name, values) in context.Request.Headers)
            headBytes += values.Sum(value => MemoryCosts.Header + (sizeof(char) * (name.Length + value!.Length)));
        exchange.Charge.SetBuffers(headBytes + (2 * exchange.BufferBytes));
    }

    private static Task StartAsync(HttpContext context, Reply reply, int? length)
    {
        var response = context.Response;
        response.StatusCode = reply.Status;
        response.ContentLength = length;
        HeaderBlock.Copy(reply.Headers.Span, response.Headers);
        if (context.Features.Get<KestrelHandoff>() is { IsDraining: true })
            response.Headers.Connection = "close";
        return response.StartAsync();
    }

    private static void Write(HttpContext context, ReadOnlySpan<byte> body)
    {
        if (!HttpMethods.IsHead(context.Request.Method) && !body.IsEmpty)
            context.Response.BodyWriter.Write(body);
    }

    private static async ValueTask<FlushResult> FlushAsync(HttpContext context, Exchange exchange)
    {
        exchange.Charge.NoteProgress();
        var flush = context.Response.BodyWriter.FlushAsync();
        if (flush.IsCompleted)
            return flush.Result;

        ChargeBuffers(context, exchange);
        try
        {
            return await flush.AsTask().WaitAsync(Limits.StalledWrite);
        }
        catch (TimeoutException stalled)
        {
            throw new OperationCanceledException("The client stopped reading.", stalled);
        }
    }
}
