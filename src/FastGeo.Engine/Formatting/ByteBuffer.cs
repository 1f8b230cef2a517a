using System.Buffers;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using FastGeo.Mmdb;

namespace FastGeo.Formatting;

/// <summary>
/// A growable buffer of UTF-8 bytes. Unlike <see cref="ArrayBufferWriter{T}"/>, it can be truncated, and its appends
/// are inlined. Growing leaves the old array intact, so a span taken earlier keeps its content.
/// </summary>
internal sealed class ByteBuffer(int capacity = 1024) : IBufferWriter<byte>
{
    private byte[] _bytes = new byte[capacity];

    public int Length { get; set; }

    public int Capacity => _bytes.Length;

    public Span<byte> Span => _bytes.AsSpan(0, Length);

    public ReadOnlyMemory<byte> Memory => _bytes.AsMemory(0, Length);

    public ArraySegment<byte> Segment => new(_bytes, 0, Length);

    public void Clear() => Length = 0;

    public void Advance(int count) => Length += count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<byte> GetSpan(int sizeHint = 1)
    {
        if (_bytes.Length - Length <= sizeHint)
            Grow(sizeHint);
        return _bytes.AsSpan(Length);
    }

    public Memory<byte> GetMemory(int sizeHint = 1)
    {
        GetSpan(sizeHint);
        return _bytes.AsMemory(Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ByteBuffer Append(ReadOnlySpan<byte> bytes)
    {
        bytes.CopyTo(GetSpan(bytes.Length));
        Length += bytes.Length;
        return this;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ByteBuffer Append(char ascii)
    {
        GetSpan()[0] = (byte)ascii;
        Length++;
        return this;
    }

    public ByteBuffer Append(string text)
    {
        Encoding.UTF8.GetBytes(text, this);
        return this;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ByteBuffer Append(MmdbAddress address)
    {
        var written = address.Format(GetSpan(MmdbAddress.MaxTextLength));
        Length += written;
        return this;
    }

    /// <summary>Appends a number in its shortest exact form.</summary>
    public ByteBuffer AppendNumber<T>(T number)
        where T : IUtf8SpanFormattable
    {
        number.TryFormat(GetSpan(40), out var written, default, CultureInfo.InvariantCulture);
        Length += written;
        return this;
    }

    /// <summary>
    /// Appends the same text as <see cref="AppendNumber"/>, with a fast path for numbers with at most four decimals.
    /// </summary>
    public ByteBuffer AppendCoordinate(double number)
    {
        // Scale to an integer. If dividing it back gives the original number, its digits are the shortest exact form,
        // because no two decimals this short round to the same double.
        var size = Math.Abs(number);
        var scaled = size is >= 0.001 and < 1000 ? (uint)((size * 10_000) + 0.5) : 0;
        if (scaled == 0 || scaled / 10_000.0 != size)
            return AppendNumber(number);

        if (number < 0)
            Append('-');
        AppendNumber(scaled / 10_000);

        // Write the decimals from left to right, leaving out trailing zeros.
        var fraction = scaled % 10_000;
        if (fraction != 0)
            Append('.');
        while (fraction != 0)
        {
            Append((char)('0' + (fraction / 1000)));
            fraction = fraction % 1000 * 10;
        }

        return this;
    }

    public override string ToString() => Encoding.UTF8.GetString(Span);

    private void Grow(int needed) =>
        Array.Resize(ref _bytes, Math.Max(2 * _bytes.Length, checked(Length + needed + 1)));
}
