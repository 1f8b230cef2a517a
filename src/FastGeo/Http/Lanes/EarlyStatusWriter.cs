using System.IO.Pipelines;
using FastGeo.Http.Transport;
using Microsoft.AspNetCore.Connections;

namespace FastGeo.Http.Lanes;

/// <summary>
/// Wraps an HTTP/1 connection's output so that the first bytes of the next response can be sent before Kestrel writes
/// it. Every response starts with the same bytes. Those already sent are dropped when Kestrel writes them.
/// </summary>
internal sealed class EarlyStatusWriter(PipeWriter output) : ForwardingWriter(output)
{
    private static readonly byte[] ResponseStart = [.. "HTTP/1.1 "u8];

    private Memory<byte> _buffer;
    private int _sentEarly;

    /// <summary>Inserts a writer between Kestrel and the connection, and registers it as a feature.</summary>
    public static void AddTo(ConnectionContext connection)
    {
        var writer = new EarlyStatusWriter(connection.Transport.Output);
        connection.Transport = new DuplexPipe(connection.Transport.Input, writer);
        connection.Features.Set(writer);
    }

    /// <summary>Sends the next byte of the status line's fixed prefix, unless all of it has been sent.</summary>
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
        var buffer = base.GetMemory(sizeHint);
        _buffer = _sentEarly > 0 ? buffer : default;
        return buffer;
    }

    public override Span<byte> GetSpan(int sizeHint = 0) => GetMemory(sizeHint).Span;

    public override void Advance(int bytes)
    {
        var dropped = Math.Min(bytes, _sentEarly);
        if (dropped > 0)
        {
            _buffer[dropped..bytes].CopyTo(_buffer);
            _sentEarly -= dropped;
        }

        base.Advance(bytes - dropped);
    }
}
