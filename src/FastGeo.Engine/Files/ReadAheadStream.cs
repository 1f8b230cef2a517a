using FastGeo.Common;

namespace FastGeo.Files;

/// <summary>A stream that can wait for data with a timeout, because a pipe's writer may pause for hours.</summary>
internal sealed class ReadAheadStream(Stream source) : ReadOnlyStream
{
    private readonly byte[] _buffer = new byte[64 * 1024];
    private Task<int>? _readAhead;
    private ReadOnlyMemory<byte> _unread;

    /// <summary>Waits until a read would not block. Returns false if the timeout expires first.</summary>
    public bool IsReadyWithin(TimeSpan timeout)
    {
        if (!_unread.IsEmpty)
            return true;

        _readAhead ??= Task.Run(() => source.Read(_buffer));
        return Task.WaitAny([_readAhead], timeout) >= 0;
    }

    public override int Read(Span<byte> buffer)
    {
        if (_readAhead is { } read)
        {
            _readAhead = null;
            _unread = _buffer.AsMemory(0, read.GetAwaiter().GetResult());
        }
        else if (_unread.IsEmpty)
        {
            return source.Read(buffer);
        }

        return TakeFrom(ref _unread, buffer);
    }
}
