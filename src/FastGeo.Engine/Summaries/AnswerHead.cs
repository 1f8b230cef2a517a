using System.Runtime.CompilerServices;
using FastGeo.Mmdb;

namespace FastGeo.Summaries;

/// <summary>
/// The start of an answer, <c>{"ip":"…","network":"…"</c>. Many networks share one record, so it is never cached.
/// </summary>
internal readonly ref struct AnswerHead
{
    public const int MaxLength = 32 + (2 * MmdbAddress.MaxTextLength);

    private readonly int _ipEnd;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public AnswerHead(MmdbAddress address, int prefixLength, Span<byte> room)
    {
        Opening.CopyTo(room);
        _ipEnd = Opening.Length + address.Format(room[Opening.Length..]);
        Between.CopyTo(room[_ipEnd..]);
        var length = _ipEnd + Between.Length;
        length += address.Mask(prefixLength).Format(room[length..]);
        length += WriteEnd((uint)prefixLength, room[length..]);
        Json = room[..length];
    }

    public ReadOnlySpan<byte> Json { get; }

    /// <summary>The address, with its quotes.</summary>
    public ReadOnlySpan<byte> Ip => Json[(Opening.Length - 1)..(_ipEnd + 1)];

    /// <summary>The network in CIDR form, with its quotes.</summary>
    public ReadOnlySpan<byte> Network => Json[(_ipEnd + Between.Length - 1)..];

    private static ReadOnlySpan<byte> Opening => "{\"ip\":\""u8;

    private static ReadOnlySpan<byte> Between => "\",\"network\":\""u8;

    // Writes /24" without a branch, as one on the number's size is hard to predict. A leading digit is always
    // written, and the next overwrites it if the number does not have it.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int WriteEnd(uint prefixLength, Span<byte> room)
    {
        var tensAt = prefixLength >= 100 ? 2 : 1;
        var unitsAt = tensAt + (prefixLength >= 10 ? 1 : 0);
        room[0] = (byte)'/';
        room[1] = (byte)'1';
        room[tensAt] = (byte)('0' + (prefixLength / 10 % 10));
        room[unitsAt] = (byte)('0' + (prefixLength % 10));
        room[unitsAt + 1] = (byte)'"';
        return unitsAt + 2;
    }
}
