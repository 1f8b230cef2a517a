using System.IO.Pipelines;
using FastGeo.Http.Transport;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Connections.Features;
using Microsoft.AspNetCore.Http.Features;

namespace FastGeo.Http.Lanes;

/// <summary>Lends an HTTP/1 connection to Kestrel for one request at a time.</summary>
/// <remarks>
/// Kestrel alone decides where that request ends. When it has finished with it and reads on for the next, it is told
/// that the input has ended, and so it returns. The bytes that follow are untouched.
/// </remarks>
internal sealed class KestrelHandoff : ForwardingReader, IConnectionHeartbeatFeature
{
    private readonly SocketConnection _connection;
    private readonly ConnectionDelegate _kestrel;
    private readonly IDuplexPipe _ownPipes;
    private readonly DuplexPipe _lentPipes;
    private IHttpRequestFeature? _request;
    private bool _isReturned;
    private volatile Heartbeat? _heartbeat;

    public KestrelHandoff(SocketConnection connection, ConnectionDelegate kestrel)
        : base(connection.Transport.Input)
    {
        _connection = connection;
        _kestrel = kestrel;
        _ownPipes = connection.Transport;
        _lentPipes = new(this, new ForwardingWriter(_ownPipes.Output));

        // Kestrel never takes a heartbeat handler back, so each loan's would stay for the life of the connection.
        var features = connection.Features;
        features.GetRequiredFeature<IConnectionHeartbeatFeature>().OnHeartbeat(OnBeat, this);
        features.Set<IConnectionHeartbeatFeature>(this);

        // Told of a drain, Kestrel would drop a request that it had not begun. The lane closes the connection instead.
        features.Set<IConnectionLifetimeNotificationFeature>(null);
        features.Set(this);
    }

    public bool IsDraining => _connection.IsDraining;

    // Kestrel clears a request's target only once it has sent the answer and read past all of the body.
    private bool IsRequestOver => _request is { RawTarget: null };

    /// <summary>Returns whether the connection goes on afterwards.</summary>
    public async ValueTask<bool> ServeOneRequestAsync()
    {
        _isReturned = false;
        _connection.Transport = _lentPipes;
        await _kestrel(_connection);
        _connection.Transport = _ownPipes;
        _request = null;
        _heartbeat = null;
        return _isReturned;
    }

    /// <summary>Says which request Kestrel has begun.</summary>
    public void Follow(IHttpRequestFeature request) => _request = request;

    public override ValueTask<ReadResult> ReadAsync(CancellationToken cancellationToken = default)
    {
        if (!IsRequestOver)
            return base.ReadAsync(cancellationToken);
        _isReturned = true;
        return new(new ReadResult(default, isCanceled: false, isCompleted: true));
    }

    public override void AdvanceTo(SequencePosition consumed, SequencePosition examined)
    {
        if (!_isReturned)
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
