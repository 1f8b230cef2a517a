using System.IO.Pipelines;
using FastGeo.Http.Transport;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Connections.Features;
using Microsoft.AspNetCore.Http.Features;

namespace FastGeo.Http.Lanes;

/// <summary>Hands an HTTP/1 connection from the fast lane to Kestrel, for one request at a time.</summary>
/// <remarks>
/// Kestrel alone decides where the request ends. When Kestrel has finished the request and tries to read the next, this
/// reader reports the end of the input, which makes Kestrel return. Any later bytes stay unconsumed for the fast lane.
/// </remarks>
internal sealed class KestrelHandoff : ForwardingReader, IConnectionHeartbeatFeature
{
    private readonly SocketConnection _connection;
    private readonly ConnectionDelegate _kestrel;
    private readonly IDuplexPipe _lanePipes;
    private readonly DuplexPipe _kestrelPipes;
    private IHttpRequestFeature? _request;
    private bool _isHandedBack;
    private volatile Heartbeat? _heartbeat;

    public KestrelHandoff(SocketConnection connection, ConnectionDelegate kestrel)
        : base(connection.Transport.Input)
    {
        _connection = connection;
        _kestrel = kestrel;
        _lanePipes = connection.Transport;
        _kestrelPipes = new(this, new ForwardingWriter(_lanePipes.Output));

        // Kestrel never unregisters a heartbeat handler, so each handoff would leak one until the connection closed.
        // Register a single handler, which forwards to Kestrel's current one.
        var features = connection.Features;
        features.GetRequiredFeature<IConnectionHeartbeatFeature>().OnHeartbeat(OnBeat, this);
        features.Set<IConnectionHeartbeatFeature>(this);

        // If notified of a drain, Kestrel would drop a request that it had not started. So hide the notification, and
        // let the lane close the connection.
        features.Set<IConnectionLifetimeNotificationFeature>(null);
        features.Set(this);
    }

    public bool IsDraining => _connection.IsDraining;

    // Kestrel clears a request's target only after it has sent the response and consumed the whole body.
    private bool IsRequestOver => _request is { RawTarget: null };

    /// <summary>Lets Kestrel serve one request, and returns whether the connection stays open.</summary>
    public async ValueTask<bool> ServeOneRequestAsync()
    {
        _isHandedBack = false;
        _connection.Transport = _kestrelPipes;
        await _kestrel(_connection);
        _connection.Transport = _lanePipes;
        _request = null;
        _heartbeat = null;
        return _isHandedBack;
    }

    /// <summary>Records the request that Kestrel has started, so that its end can be detected.</summary>
    public void TrackRequest(IHttpRequestFeature request) => _request = request;

    public override ValueTask<ReadResult> ReadAsync(CancellationToken cancellationToken = default)
    {
        if (!IsRequestOver)
            return base.ReadAsync(cancellationToken);
        _isHandedBack = true;
        return new(new ReadResult(default, isCanceled: false, isCompleted: true));
    }

    public override void AdvanceTo(SequencePosition consumed, SequencePosition examined)
    {
        if (!_isHandedBack)
            base.AdvanceTo(consumed, examined);
    }

    void IConnectionHeartbeatFeature.OnHeartbeat(Action<object> action, object state) =>
        _heartbeat = new(action, state);

    private static void OnBeat(object handoff)
    {
        if (((KestrelHandoff)handoff)._heartbeat is { } heartbeat)
            heartbeat.Action(heartbeat.State);
    }

    private sealed record Heartbeat(Action<object> Action, object State);
}
