using System.Net.Security;
using System.Net.Sockets;
using FastGeo.Http.Lane;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace FastGeo.Http;

/// <summary>Kestrel with nothing that FastGeo does not use, and the fast lane in front of its HTTP layer.</summary>
internal sealed class WebHost : IAsyncDisposable
{
    private readonly WebApplication _app;
    private readonly IReadOnlyList<Listener> _listeners;
    private readonly List<ListenOptions> _bound = [];

    /// <summary>Builds the host. Without a fast lane, Kestrel schedules in its ordinary way.</summary>
    public WebHost(
        IReadOnlyList<Listener> listeners,
        Certificate? certificate,
        FastLane? fastLane,
        KestrelLane kestrelLane
    )
    {
        _listeners = listeners;
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.Services.Configure<HostOptions>(host => host.ShutdownTimeout = Limits.Drain);
        builder
            .WebHost.UseKestrelCore()
            .UseSockets(sockets =>
            {
                var transport = Transport(inline: fastLane is not null);
                (sockets.UnsafePreferInlineScheduling, sockets.WaitForDataBeforeAllocatingBuffer) = (
                    transport.UnsafePreferInlineScheduling,
                    transport.WaitForDataBeforeAllocatingBuffer
                );
                (sockets.MaxReadBufferSize, sockets.MaxWriteBufferSize, sockets.Backlog) = (
                    transport.MaxReadBufferSize,
                    transport.MaxWriteBufferSize,
                    Limits.Backlog
                );
            })
            .ConfigureKestrel(kestrel =>
            {
                kestrel.AddServerHeader = false;
                Limit(kestrel.Limits);
                foreach (var listener in listeners)
                {
                    kestrel.Listen(listener.EndPoint, options =>
                        Configure(options, listener.IsHttps ? certificate : null, fastLane)
                    );
                }
            });
        if (fastLane is not null && OperatingSystem.IsLinux())
            builder.Services.AddSingleton<IConnectionListenerFactory>(new LoopListener.Factory(listeners, fastLane));
        _app = builder.Build();
        _app.Run(kestrelLane.HandleAsync);
    }

    /// <summary>
    /// Lets socket completions run on the thread that polls for them. It must come before the process's first
    /// socket, and pays only together with Kestrel's own inline scheduling.
    /// </summary>
    public static void PrepareSockets(bool fastLane) =>
        Environment.SetEnvironmentVariable("DOTNET_SYSTEM_NET_SOCKETS_INLINE_COMPLETIONS", fastLane ? "1" : "0");

    public static SocketConnectionFactoryOptions Transport(bool inline) =>
        new()
        {
            UnsafePreferInlineScheduling = inline,

            // Waiting saves an idle connection 4 KB, and costs each request a system call.
            WaitForDataBeforeAllocatingBuffer = !inline,
            MaxReadBufferSize = Limits.ReadBufferBytes,
            MaxWriteBufferSize = Limits.WriteBufferBytes,
        };

    /// <summary>Starts listening, and returns the listeners with the ports that they got.</summary>
    /// <exception cref="FailureException">A listener cannot be bound.</exception>
    public async Task<List<Listener>> StartAsync()
    {
        try
        {
            foreach (var listener in _listeners)
                listener.ClearStaleSocket();
            await _app.StartAsync();
        }
        catch (Exception fault) when (fault is SocketException || FailureException.IsFileFault(fault))
        {
            throw new FailureException(
                $"Cannot listen on {string.Join(" and ", _listeners)}: {fault.GetBaseException().Message.TrimEnd('.')}. Choose another with --listen.",
                fault
            );
        }

        return [.. _listeners.Zip(_bound, (listener, bound) => listener with { EndPoint = bound.EndPoint })];
    }

    /// <summary>Serves until SIGTERM, Ctrl+C or cancellation, and then drains.</summary>
    public Task RunAsync(CancellationToken stop) => _app.WaitForShutdownAsync(stop);

    public ValueTask DisposeAsync() => _app.DisposeAsync();

    private static void Limit(KestrelServerLimits limits)
    {
        limits.MaxConcurrentConnections = Limits.Connections;
        limits.MaxRequestLineSize = Limits.RequestLineBytes;
        limits.MaxRequestHeadersTotalSize = Limits.HeaderBytes;
        limits.MaxRequestHeaderCount = Limits.HeaderCount;
        limits.KeepAliveTimeout = Limits.Idle;
        limits.RequestHeadersTimeout = Limits.Headers;
        limits.MinRequestBodyDataRate = new(Limits.BodyBytesPerSecond, Limits.Headers);

        // The routes that take a body have limits of their own, and answer with the API's error.
        limits.MaxRequestBodySize = null;
    }

    private void Configure(ListenOptions options, Certificate? certificate, FastLane? fastLane)
    {
        _bound.Add(options);
        options.Protocols = certificate is null ? HttpProtocols.Http1 : HttpProtocols.Http1AndHttp2;
        if (certificate is not null)
        {
            options.Use(next =>
                connection =>
                {
                    var transport = new HandshakeTransport(connection.Transport);
                    connection.Transport = transport;
                    connection.Features.Set(transport);
                    return next(connection);
                }
            );
            options.UseHttps(
                new TlsHandshakeCallbackOptions
                {
                    OnConnection = _ =>
                        new(new SslServerAuthenticationOptions { ServerCertificateContext = certificate.Current }),
                    HandshakeTimeout = Limits.Headers,
                }
            );
            options.Use(next =>
                connection =>
                {
                    connection.Features.Get<HandshakeTransport>()!.IsDone = true;
                    return next(connection);
                }
            );
        }

        if (fastLane is not null)
            options.Use(next => connection => new LaneConnection(connection, fastLane).RunAsync(next));
        if (certificate is null)
            options.Use(next => connection => next(HalfCloseTransport.Allow(connection)));
    }
}
