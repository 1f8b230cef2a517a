using FastGeo.Http.Memory;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Http.Features;

namespace FastGeo.Http.Transport;

/// <summary>The base class for the connections of both transports. A request can get it as a feature.</summary>
internal abstract class ClientConnection : ConnectionContext
{
    private readonly Lock _aborting = new();
    private CancellationTokenSource? _aborted;
    private bool _isAborted;

    protected ClientConnection(ClientBudget budget) => Account = new(budget, this);

    public ClientAccount Account { get; }

    /// <summary>
    /// Whether the client has closed its sending side. It may have disconnected, or may be waiting for the response.
    /// </summary>
    public abstract bool HasStoppedSending { get; }

    public override string ConnectionId { get; set; } = "";

    public override IFeatureCollection Features =>
        field ??= new FeatureCollection { [typeof(ClientConnection)] = this };

    public override IDictionary<object, object?> Items
    {
        get => field ??= new ConnectionItems();
        set;
    }

    /// <summary>Fires only on an abort or a failed write, and not when the client stops sending.</summary>
    public override CancellationToken ConnectionClosed
    {
        get
        {
            lock (_aborting)
            {
                if (_isAborted)
                    return new(canceled: true);
                _aborted ??= new();
                return _aborted.Token;
            }
        }
        set => throw new NotSupportedException();
    }

    /// <summary>Fires <see cref="ConnectionClosed"/> on another thread, as the caller may hold locks.</summary>
    protected void ReportAborted()
    {
        lock (_aborting)
        {
            _isAborted = true;
            _ = _aborted?.CancelAsync();
        }
    }
}
