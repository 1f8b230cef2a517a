using System.Buffers;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using FastGeo.Diagnostics;
using FastGeo.Http.Lanes;
using FastGeo.Http.Memory;
using FastGeo.Http.Transport;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;

namespace FastGeo.Http.Hosting;

/// <summary>Hosts Kestrel and the two lanes on a transport, without any ASP.NET middleware.</summary>
internal sealed class WebHost : IAsyncDisposable
{
    private readonly IReadOnlyList<Listener> _listeners;
    private readonly Certificate? _certificate;
    private readonly FastLane? _fastLane;
    private readonly KestrelLane _kestrelLane;
    private readonly Log _log;
    private readonly WebApplication _services;
    private readonly IServer _kestrel;
    private readonly MemoryPool<byte> _memory;
    private readonly List<ListenOptions> _bound = [];

    /// <summary>Builds the host. The fast lane needs FastGeo's own transport, so it is used only on Linux.</summary>
    public WebHost(
        IReadOnlyList<Listener> listeners,
        Certificate? certificate,
        FastLane? fastLane,
        KestrelLane kestrelLane,
        ClientBudget budget,
        Log log
    )
    {
        _log = log;
        _listeners = listeners;
        _certificate = certificate;
        _fastLane = OperatingSystem.IsLinux() ? fastLane : null;
        _kestrelLane = kestrelLane;

        IConnectionListenerFactory transport = _fastLane is null
            ? new PortableTransport(Bind, budget)
            : new LoopTransport(Bind, InitialHandlerFor, budget, log);
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(Configure);
        builder.Services.RemoveAll<IConnectionListenerFactory>().AddSingleton(transport);
        _services = builder.Build();
        _kestrel = _services.Services.GetRequiredService<IServer>();
        _memory = _services.Services.GetRequiredService<IMemoryPoolFactory<byte>>().Create();
    }

    /// <summary>Starts listening, and returns the listeners with their actual ports.</summary>
    /// <exception cref="FailureException">A listener cannot be bound.</exception>
    public async Task<List<Listener>> StartAsync()
    {
        try
        {
            foreach (var listener in _listeners)
                listener.ClearStaleSocket();
            await _kestrel.StartAsync(_kestrelLane, CancellationToken.None);
        }
        catch (Exception error) when (error is SocketException || FailureException.IsFileError(error))
        {
            var places = string.Join(" and ", _listeners);
            var cause = error.GetBaseException().Message.TrimEnd('.');
            throw new FailureException($"Cannot listen on {places}: {cause}. Choose another with --listen.", error);
        }

        return [.. _listeners.Zip(_bound, (listener, bound) => listener with { EndPoint = bound.EndPoint })];
    }

    /// <summary>Stops accepting connections, and waits up to the drain timeout for requests to finish.</summary>
    public async Task DrainAsync()
    {
        using var timeout = new CancellationTokenSource(Limits.Drain);
        await _kestrel.StopAsync(timeout.Token);
    }

    public ValueTask DisposeAsync() => _services.DisposeAsync();

    // Hands the connection to Kestrel for the TLS handshake. The handshake runs in the thread pool, because a
    // private-key operation would block the socket loop for too long.
    private static ValueTask<bool> BeginTls(SocketConnection connection)
    {
        connection.Reader.ResumesInPool = true;
        return new(true);
    }

    private static ClientAccount AccountOf(ConnectionContext connection) => ((ClientConnection)connection).Account;

    private static Task ChargeForTlsAsync(ConnectionContext connection, ConnectionDelegate next)
    {
        AccountOf(connection).AddFixed(MemoryCosts.Tls);
        return next(connection);
    }

    private static Task EnterKestrelAsync(ConnectionContext connection, ConnectionDelegate kestrel)
    {
        var account = AccountOf(connection);
        if (Http2Connection.IsNegotiated(connection))
            account.AddFixed(MemoryCosts.Http2);
        else
            EarlyStatusWriter.AddTo(connection);
        return account.ServeAsCurrentAsync(kestrel, connection);
    }

    private static void Limit(KestrelServerLimits limits)
    {
        limits.MaxRequestLineSize = Limits.RequestLineBytes;
        limits.MaxRequestHeadersTotalSize = Limits.HeaderBytes;
        limits.Http2.MaxRequestHeaderFieldSize = Limits.HeaderBytes;
        limits.Http2.MaxStreamsPerConnection = Limits.Streams;
        limits.Http2.InitialConnectionWindowSize = Limits.Http2WindowBytes;
        limits.Http2.InitialStreamWindowSize = Limits.Http2WindowBytes;
        limits.MaxRequestHeaderCount = Limits.HeaderCount;
        limits.KeepAliveTimeout = Limits.Idle;
        limits.RequestHeadersTimeout = Limits.Headers;
        limits.MinRequestBodyDataRate = new(Limits.BodyBytesPerSecond, Limits.Headers);

        // Routes that accept a body enforce their own limits, and respond in the API's error format.
        limits.MaxRequestBodySize = null;
    }

    private Listener ListenerAt(EndPoint endPoint) =>
        _listeners.First(listener => ReferenceEquals(listener.EndPoint, endPoint));

    private Socket Bind(EndPoint endPoint) => ListenerAt(endPoint).Bind();

    private InitialHandler InitialHandlerFor(EndPoint endPoint) =>
        ListenerAt(endPoint).IsHttps ? BeginTls : connection => LaneConnection.ServeAsync(connection, _fastLane!);

    // Kestrel would report these exceptions only to its own logger, which is not configured.
    private async Task LogErrorsAsync(ConnectionContext connection, ConnectionDelegate next)
    {
        try
        {
            await next(connection);
        }
        catch (Exception error) when (error is not (IOException or OperationCanceledException))
        {
            _log.Unexpected("connection_failed", "A connection", error);
        }
    }

    private void Configure(KestrelServerOptions kestrel)
    {
        kestrel.AddServerHeader = false;
        kestrel.RequestHeaderEncodingSelector = HeaderEncoding.For;
        // Otherwise an idle connection keeps the header strings of its last request, which may be large.
        kestrel.DisableStringReuse = true;
        Limit(kestrel.Limits);
        foreach (var listener in _listeners)
            kestrel.Listen(listener.EndPoint, options => Configure(options, listener));
    }

    private void Configure(ListenOptions options, Listener listener)
    {
        _bound.Add(options);
        options.Use(next => connection => LogErrorsAsync(connection, next));

        options.Protocols = listener.IsHttps ? HttpProtocols.Http1AndHttp2 : HttpProtocols.Http1;
        if (listener.IsHttps)
        {
            options.Use(next => connection => ChargeForTlsAsync(connection, next));
            options.UseHttps(
                new TlsHandshakeCallbackOptions
                {
                    OnConnection = _ =>
                        new(new SslServerAuthenticationOptions { ServerCertificateContext = _certificate!.Current }),
                    HandshakeTimeout = Limits.Headers,
                }
            );
        }

        if (_fastLane is not null)
            options.Use(kestrel => connection => ServeAsync((SocketConnection)connection, kestrel));
        options.Use(kestrel => connection => EnterKestrelAsync(connection, kestrel));
    }

    private Task ServeAsync(SocketConnection connection, ConnectionDelegate kestrel)
    {
        connection.Reader.ResumesInPool = false;
        return Http2Connection.IsNegotiated(connection)
            ? Http2Connection.ServeAsync(connection, kestrel, _memory)
            : LaneConnection.ServeBesideKestrelAsync(connection, _fastLane!, kestrel);
    }
}
