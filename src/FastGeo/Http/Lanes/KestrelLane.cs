using System.Text;
using FastGeo.Access;
using FastGeo.Formatting;
using FastGeo.Http.Dispatch;
using FastGeo.Http.Messages;
using FastGeo.Http.Monitoring;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Hosting.Server.Abstractions;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.Primitives;

namespace FastGeo.Http.Lanes;

/// <summary>Passes requests that Kestrel has parsed to the <see cref="Api"/>, and sends the replies.</summary>
internal sealed class KestrelLane(Api api, Traffic traffic, Proxies proxies, TimeProvider clock)
    : IHttpApplication<KestrelStream>
{
    // The status that nginx logs when the client disconnects before the response is complete.
    private const int ClientClosedRequest = 499;

    public KestrelStream CreateContext(IFeatureCollection contextFeatures)
    {
        var container = (IHostContextContainer<KestrelStream>)contextFeatures;
        container.HostContext ??= new(contextFeatures);
        container.HostContext.Context.Initialize(contextFeatures);
        return container.HostContext;
    }

    /// <summary>Drops the headers, which an HTTP/2 stream would keep until its next request.</summary>
    public void DisposeContext(KestrelStream stream, Exception? exception) => stream.Context.Request.Headers.Clear();

    public async Task ProcessRequestAsync(KestrelStream stream)
    {
        var context = stream.Context;
        var exchange = Exchange.Pool.Get();
        exchange.Charge.Begin(stream.Account);
        var time = RequestTime.Now(clock);
        AccessLog.Caller? caller = null;
        try
        {
            var work = Begin(context, time, exchange, out caller);
            if (work is not null)
                await RunAsync(work, context, exchange);
            await KestrelResponse.FinishAsync(context, exchange);
        }
        catch (Exception error) when (error is OperationCanceledException or IOException)
        {
            exchange.Reply.Answer(ClientClosedRequest);
            context.Abort();
        }
        finally
        {
            var tally = traffic.Begin(LaneKind.Kestrel);
            tally.Count(exchange, caller);
            tally.End(clock.GetElapsedTime(0) - time.Uptime, exchange.Workspace);
            exchange.Charge.End();
            Exchange.Pool.Return(exchange);
        }
    }

    // Recovers the original bytes. HeaderEncoding decoded each byte to one character.
    private static ReadOnlySpan<byte> BytesOf(StringValues values, ByteBuffer scratch)
    {
        if (values.Count == 0)
            return default;
        var start = scratch.Length;
        Encoding.Latin1.GetBytes(values.ToString(), scratch);
        return scratch.Span[start..];
    }

    // A proxy may disagree about where such a request ends, so the connection must close after it (RFC 9112, sections
    // 6.1 and 6.3). If a request has both Transfer-Encoding and Content-Length, Kestrel renames the latter to
    // X-Content-Length.
    private static bool HasAmbiguousFraming(IHttpRequestFeature request) =>
        request.Headers.TransferEncoding.Count > 0
        && (HttpProtocol.IsHttp10(request.Protocol) || request.Headers.ContainsKey("X-Content-Length"));

    private static Verb VerbOf(string method) =>
        method switch
        {
            "GET" or "HEAD" => Verb.Get,
            "POST" => Verb.Post,
            "DELETE" => Verb.Delete,
            _ => Verb.Other,
        };

    private async Task RunAsync(Func<HttpContext, Task> work, HttpContext context, Exchange exchange)
    {
        KestrelResponse.ChargeBuffers(context, exchange);

        // Move to the thread pool, since work on the socket loop must be short.
        await Task.Yield();
        try
        {
            await work(context);
        }
        catch (BadHttpRequestException error) when (error.StatusCode == StatusCodes.Status408RequestTimeout)
        {
            // The body arrived too slowly. Send the same empty 408 as for slow headers.
            exchange.Reply.Clear();
            exchange.Reply.Answer(error.StatusCode, "Connection: close\r\n"u8);
        }
        catch (BadHttpRequestException error) when (!context.Response.HasStarted)
        {
            exchange.Fail(Errors.Body(error.Message));
        }
        catch (Exception error)
            when (error is not OperationCanceledException && !context.RequestAborted.IsCancellationRequested)
        {
            api.Fail(error, exchange);

            // Abort the request, so that the client cannot mistake a partial response for a complete one.
            if (context.Response.HasStarted)
                throw new OperationCanceledException("The answer broke off.", error);
        }
    }

    private Func<HttpContext, Task>? Begin(
        HttpContext context,
        RequestTime time,
        Exchange exchange,
        out AccessLog.Caller? caller
    )
    {
        var parsed = context.Features.GetRequiredFeature<IHttpRequestFeature>();
        context.Features.Get<KestrelHandoff>()?.TrackRequest(parsed);

        var headers = parsed.Headers;
        if (HasAmbiguousFraming(parsed))
            context.Response.Headers.Connection = "close";

        var scratch = exchange.Scratch;
        var isPathOnly = parsed.RawTarget.StartsWith('/');
        var target = isPathOnly ? parsed.RawTarget : context.Request.Path + context.Request.QueryString;
        var request = new Request
        {
            Verb = VerbOf(parsed.Method),
            IsHead = parsed.Method == "HEAD",
            Peer = Proxies.PeerAt(context.Connection.RemoteIpAddress),
            RequestTime = time,
            Target = BytesOf(target, scratch),
            ApiKey = BytesOf(headers["X-API-Key"], scratch),
            Authorization = BytesOf(headers.Authorization, scratch),
            Accept = BytesOf(headers.Accept, scratch),
            AcceptLanguage = BytesOf(headers.AcceptLanguage, scratch),
            Origin = BytesOf(headers.Origin, scratch),
            Forwarding = BytesOf(headers[proxies.HeaderName], scratch),
        };
        caller = traffic.CallerOf(request);
        var isPreflight = parsed.Method == "OPTIONS" && headers.AccessControlRequestMethod.Count > 0;
        return api.Answer(ref request, exchange, isPreflight);
    }
}
