using System.Buffers;
using System.Text;
using FastGeo.Text;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.Primitives;

namespace FastGeo.Http;

/// <summary>Carries requests that Kestrel has parsed to the <see cref="Api"/>, and its replies back.</summary>
internal sealed class KestrelLane(Api api, Proxies proxies, TimeProvider clock)
{
    // As nginx has it: the client left before the answer was whole.
    private const int ClientLeft = 499;

    /// <summary>Sends what a reply's body holds so far, with its status and headers the first time, and leaves the I/O thread.</summary>
    /// <exception cref="OperationCanceledException">The client has left, or has stopped reading.</exception>
    public static async ValueTask SendPartAsync(HttpContext context, Reply reply)
    {
        await SendAsync(context, reply, isWhole: false);
        await Task.Yield();
    }

    public async Task HandleAsync(HttpContext context)
    {
        var reply = Reply.Pool.Get();
        var moment = Moment.Now(clock);
        AccessLog.Caller? caller = null;
        try
        {
            if (Begin(context, moment, reply, out caller) is { } work)
                await RunAsync(work, context, reply);
            await SendAsync(context, reply, isWhole: !context.Response.HasStarted);
        }
        catch (Exception fault) when (fault is OperationCanceledException or IOException)
        {
            reply.Answer(ClientLeft);
            context.Abort();
        }
        finally
        {
            var batch = api.Traffic.Begin(LaneKind.Kestrel);
            batch.Count(reply, caller);
            batch.End(clock.GetElapsedTime(0) - moment.Uptime, reply.Workspace);
            Reply.Pool.Return(reply);
        }
    }

    private static async ValueTask SendAsync(HttpContext context, Reply reply, bool isWhole)
    {
        var response = context.Response;
        if (!response.HasStarted)
        {
            response.StatusCode = reply.Status;
            CopyHeaders(reply.Headers.Span, response.Headers);
            if (isWhole && reply.Status != 204)
                response.ContentLength = reply.Body.Length;
            await response.StartAsync();
        }

        if (!HttpMethods.IsHead(context.Request.Method) && reply.Body.Length > 0)
        {
            // A part of a stream goes as one chunk in one segment. Other bodies fill the pooled blocks of 4 KB.
            if (!isWhole)
                response.BodyWriter.GetSpan(reply.Body.Length);
            response.BodyWriter.Write(reply.Body.Span);
        }

        reply.Body.Clear();
        var flush = response.BodyWriter.FlushAsync();
        try
        {
            var result = flush.IsCompleted ? flush.Result : await flush.AsTask().WaitAsync(Limits.StalledWrite);
            if (!isWhole && (result.IsCompleted || context.RequestAborted.IsCancellationRequested))
                throw new OperationCanceledException();
        }
        catch (TimeoutException stalled)
        {
            throw new OperationCanceledException("The client stopped reading.", stalled);
        }
    }

    private static void CopyHeaders(ReadOnlySpan<byte> lines, IHeaderDictionary headers)
    {
        foreach (var range in lines.Split("\r\n"u8))
        {
            var line = lines[range];
            if (line.IndexOf((byte)':') is > 0 and var colon)
                headers.Append(Encoding.ASCII.GetString(line[..colon]), Encoding.ASCII.GetString(line[(colon + 2)..]));
        }
    }

    private static ReadOnlySpan<byte> Bytes(StringValues values, ByteBuffer scratch)
    {
        var start = scratch.Length;
        return values.Count == 0 ? default : scratch.Append(values.ToString()).Span[start..];
    }

    private async Task RunAsync(Func<HttpContext, Task> work, HttpContext context, Reply reply)
    {
        await Task.Yield();
        try
        {
            await work(context);
        }
        catch (BadHttpRequestException fault) when (!context.Response.HasStarted)
        {
            reply.Fail(Errors.Body(fault.Message));
        }
        catch (Exception fault)
            when (fault is not OperationCanceledException && !context.RequestAborted.IsCancellationRequested)
        {
            api.Fail(fault, reply);

            // Half an answer must not pass for a whole one.
            if (context.Response.HasStarted)
                throw new OperationCanceledException("The answer broke off.", fault);
        }
    }

    private Func<HttpContext, Task>? Begin(
        HttpContext context,
        Moment moment,
        Reply reply,
        out AccessLog.Caller? caller
    )
    {
        var (method, headers) = (context.Request.Method, context.Request.Headers);
        var target = context.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget;
        var request = new Request
        {
            Verb = method switch
            {
                "GET" or "HEAD" => Verb.Get,
                "POST" => Verb.Post,
                "DELETE" => Verb.Delete,
                _ => Verb.Other,
            },
            IsHead = method == "HEAD",
            Peer = Proxies.PeerAt(context.Connection.RemoteIpAddress),
            Moment = moment,
            Target = Bytes(
                target.StartsWith('/') ? target : context.Request.Path + context.Request.QueryString,
                reply.Decoded
            ),
            ApiKey = Bytes(headers["X-API-Key"], reply.Decoded),
            Authorization = Bytes(headers.Authorization, reply.Decoded),
            AcceptLanguage = Bytes(headers.AcceptLanguage, reply.Decoded),
            Origin = Bytes(headers.Origin, reply.Decoded),
            Forwarding = Bytes(headers[proxies.HeaderName], reply.Decoded),
        };
        caller = api.Traffic.CallerOf(request);
        return api.Answer(
            ref request,
            reply,
            isPreflight: method == "OPTIONS" && headers.AccessControlRequestMethod.Count > 0
        );
    }
}
