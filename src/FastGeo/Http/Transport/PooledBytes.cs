using System.Buffers;

namespace FastGeo.Http.Transport;

/// <summary>
/// A byte queue that holds a pooled array only while it is not empty, so an idle connection holds no buffer.
/// </summary>
internal struct PooledBytes
{
    private byte[]? _array;
    private int _start;
    private int _end;

    public readonly int Length => _end - _start;

    public readonly int Capacity => _array?.Length ?? 0;

    public readonly ReadOnlySpan<byte> Span => _array.AsSpan(_start, Length);

    public readonly ReadOnlySequence<byte> Sequence => new(_array ?? [], _start, Length);

    /// <summary>
    /// Returns at least this much free space at the end. This may move the queued bytes to a new array.
    /// </summary>
    public ArraySegment<byte> GetBuffer(int size)
    {
        if (_array is null || _array.Length - _end < size)
            MoveTo(ArrayPool<byte>.Shared.Rent(Length + size));
        return new(_array!, _end, _array!.Length - _end);
    }

    public void Advance(int count) => _end += count;

    /// <summary>Takes bytes off the front.</summary>
    public void Consume(int count)
    {
        _start += count;
        ReleaseIfEmpty();
    }

    /// <summary>Gives the array back to the pool if nothing is queued in it.</summary>
    public void ReleaseIfEmpty()
    {
        if (Length == 0)
            MoveTo(null);
    }

    private void MoveTo(byte[]? next)
    {
        Span.CopyTo(next);
        if (_array is not null)
            ArrayPool<byte>.Shared.Return(_array);
        _end = Length;
        _start = 0;
        _array = next;
    }
}
