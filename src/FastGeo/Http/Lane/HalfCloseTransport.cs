using System.IO.Pipelines;
using System.Runtime.CompilerServices;
using Microsoft.AspNetCore.Connections;

namespace FastGeo.Http.Lane;

/// <summary>
/// Lets Kestrel answer a client that has closed only its sending side, as the fast lane does. Kestrel drops a request
/// whose bytes come together with the end of the input, so the end is held back until those have been offered.
/// </summary>
internal sealed class HalfCloseTransport(IDuplexPipe socket) : TransportView(socket)
{
    private long _lastOffered;

    /// <summary>A client that has truly left then shows by a failed write.</summary>
    public static ConnectionContext Allow(ConnectionContext connection)
    {
        (connection.Transport, connection.ConnectionClosed) = (
            new HalfCloseTransport(connection.Transport),
            CancellationToken.None
        );
        return connection;
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    public override async ValueTask<ReadResult> ReadAsync(CancellationToken cancellationToken = default) =>
        Offer(await base.ReadAsync(cancellationToken));

    public override bool TryRead(out ReadResult result)
    {
        var hasRead = base.TryRead(out result);
        result = Offer(result);
        return hasRead;
    }

    // Getting the same bytes a second time means that the reader needs more, and there is no more.
    private ReadResult Offer(ReadResult read)
    {
        if (!read.IsCompleted || read.Buffer.IsEmpty || read.Buffer.Length == _lastOffered)
            return read;
        _lastOffered = read.Buffer.Length;
        return new(read.Buffer, read.IsCanceled, isCompleted: false);
    }
}
