using System.IO.Pipelines;
using FastGeo.Http.Transport;
using Microsoft.AspNetCore.Connections;

namespace FastGeo.Http.Lanes;

/// <summary>
/// The output of an HTTP/1 connection, which can send the first bytes of the next response before Kestrel writes it.
/// Every response starts alike, so those bytes are known, and they are dropped when Kestrel comes to write them.
/// </summary>
internal sealed class EarlyStatusWriter(PipeWriter output) : ForwardingWriter(output)
{
    private static readonly byte[] ResponseStart = [.. "HTTP/1.1 "u8];

    private Memory<byte> _room;
    private int _sentEarly;

    /// <summary>Puts one between Kestrel and a connection, and among the connection's features.</summary>
    public static void AddTo(ConnectionContext connection)
    {
        var writer = new EarlyStatusWriter(connection.Transport.Output);
        connection.Transport = new DuplexPipe(connection.Transport.Input, writer);
        connection.Features.Set(writer);
    }

    /// <summary>Sends the next byte of the response's start, if one is left.</summary>
    public async ValueTask SendOneByteEarlyAsync()
    {
        if (_sentEarly == ResponseStart.Length)
            return;

        base.GetSpan(1)[0] = ResponseStart[_sentEarly];
        base.Advance(1);
        _sentEarly++;
        await FlushAsync();
    }

    public override Memory<byte> GetMemory(int sizeHint = 0)
    {
        var room = base.GetMemory(sizeHint);
        _room = _sentEarly > 0 ? room : default;
        return room;
    }

    public override Span<byte> GetSpan(int sizeHint = 0) => GetMemory(sizeHint).Span;

    public override void Advance(int bytes)
    {
        var dropped = Math.Min(bytes, _sentEarly);
        if (dropped > 0)
        {
            _room[dropped..bytes].CopyTo(_room);
            _sentEarly -= dropped;
        }

        base.Advance(bytes - dropped);
    }
}
