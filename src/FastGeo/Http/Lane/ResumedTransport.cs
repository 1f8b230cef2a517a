using System.Buffers;
using System.IO.Pipelines;

namespace FastGeo.Http.Lane;

/// <summary>A socket's transport with bytes that were read earlier put back in front. Once they are consumed it only passes calls on.</summary>
internal sealed class ResumedTransport(IDuplexPipe socket, byte[] unread) : TransportView(socket)
{
    private ReadOnlySequence<byte> _held = new(unread);
    private bool _isExamined;

    public override ValueTask<ReadResult> ReadAsync(CancellationToken cancellationToken = default) =>
        _held.IsEmpty ? base.ReadAsync(cancellationToken)
        : _isExamined ? ReadMoreAsync(cancellationToken)
        : new(new ReadResult(_held, false, false));

    public override bool TryRead(out ReadResult result)
    {
        if (!_held.IsEmpty && !_isExamined)
            result = new(_held, false, false);
        else if (!base.TryRead(out result))
            return false;
        else if (!_held.IsEmpty)
            result = Join(result);
        return true;
    }

    public override void AdvanceTo(SequencePosition consumed, SequencePosition examined)
    {
        if (_held.IsEmpty)
            base.AdvanceTo(consumed, examined);
        else
            (_isExamined, _held) = (_held.Slice(examined).IsEmpty, _held.Slice(consumed));
    }

    private async ValueTask<ReadResult> ReadMoreAsync(CancellationToken cancellationToken) =>
        Join(await base.ReadAsync(cancellationToken));

    private ReadResult Join(ReadResult more)
    {
        var joined = new byte[_held.Length + more.Buffer.Length];
        _held.CopyTo(joined);
        more.Buffer.CopyTo(joined.AsSpan((int)_held.Length));
        base.AdvanceTo(more.Buffer.End, more.Buffer.End);
        return new(_held = new(joined), more.IsCanceled, more.IsCompleted);
    }
}
