using System.Runtime.CompilerServices;
using FastGeo.Mmdb;

namespace FastGeo.Summaries;

/// <summary>
/// The start of an answer, <c>{"ip":"…","network":"…"</c>. It is not cached with the record, because many networks
/// share one record.
/// </summary>
internal readonly ref struct AnswerHead
{
    public const int MaxLength = 32 + (2 * MmdbAddress.MaxTextLength);

    private readonly int _ipEnd;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public AnswerHead(MmdbAddress address, int prefixLength, Span<byte> buffer)
    {
        Opening.CopyTo(buffer);
        _ipEnd = Opening.Length + address.Format(buffer[Opening.Length..]);
        Between.CopyTo(buffer[_ipEnd..]);
        var length = _ipEnd + Between.Length;
        length += address.Mask(prefixLength).Format(buffer[length..]);
        length += WriteEnd((uint)prefixLength, buffer[length..]);
        Json = buffer[..length];
    }

    public ReadOnlySpan<byte> Json { get; }

    /// <summary>The address, with its quotes.</summary>
    public ReadOnlySpan<byte> Ip => Json[(Opening.Length - 1)..(_ipEnd + 1)];

    /// <summary>The network in CIDR form, with its quotes.</summary>
    public ReadOnlySpan<byte> Network => Json[(_ipEnd + Between.Length - 1)..];

    private static ReadOnlySpan<byte> Opening => "{\"ip\":\""u8;

    private static ReadOnlySpan<byte> Between => "\",\"network\":\""u8;

    // Writes the ending, such as /24", without branching, because the number of digits is hard to predict. The hundreds
    // and tens digits are always written, and the next digit overwrites them if the number is shorter.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int WriteEnd(uint prefixLength, Span<byte> buffer)
    {
        var tensAt = prefixLength >= 100 ? 2 : 1;
        var unitsAt = tensAt + (prefixLength >= 10 ? 1 : 0);
        buffer[0] = (byte)'/';
        buffer[1] = (byte)'1';
        buffer[tensAt] = (byte)('0' + (prefixLength / 10 % 10));
        buffer[unitsAt] = (byte)('0' + (prefixLength % 10));
        buffer[unitsAt + 1] = (byte)'"';
        return unitsAt + 2;
    }
}
