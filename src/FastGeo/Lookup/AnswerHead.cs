using System.Runtime.CompilerServices;
using FastGeo.Mmdb;

namespace FastGeo.Lookup;

/// <summary>The start of an answer, <c>{"ip":"…","network":"…"</c>. Many networks share one record, so it is never cached.</summary>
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

        // Each digit is written, and kept only if the number has it, since a branch on its size is hard to predict.
        room[length++] = (byte)'/';
        room[length] = (byte)'1';
        length += prefixLength >= 100 ? 1 : 0;
        room[length] = (byte)('0' + ((uint)prefixLength / 10 % 10));
        length += prefixLength >= 10 ? 1 : 0;
        room[length++] = (byte)('0' + ((uint)prefixLength % 10));
        room[length++] = (byte)'"';
        Json = room[..length];
    }

    public ReadOnlySpan<byte> Json { get; }

    /// <summary>The address, with its quotes.</summary>
    public ReadOnlySpan<byte> Ip => Json[(Opening.Length - 1)..(_ipEnd + 1)];

    /// <summary>The network in CIDR form, with its quotes.</summary>
    public ReadOnlySpan<byte> Network => Json[(_ipEnd + Between.Length - 1)..];

    private static ReadOnlySpan<byte> Opening => "{\"ip\":\""u8;

    private static ReadOnlySpan<byte> Between => "\",\"network\":\""u8;
}
