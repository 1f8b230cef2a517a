using System.Runtime.CompilerServices;

namespace FastGeo.Mmdb.Data;

/// <summary>The decoded header of one value.</summary>
/// <param name="Kind">The type, or <see cref="Pointer"/>.</param>
/// <param name="Size">
/// Bytes of payload; or entries of a map or array; or a boolean's value; or a pointer's target.
/// </param>
/// <param name="Payload">The offset just after the header.</param>
internal readonly record struct Field(MmdbKind Kind, uint Size, long Payload)
{
    /// <summary>In a control byte: the type is in the next byte.</summary>
    public const MmdbKind Extended = 0;
    public const MmdbKind Pointer = (MmdbKind)1;

    // A bit for each type whose size counts bytes. A mask, because a branch on the type is hard to predict.
    private const uint WithPayload = ~(
        (1u << (int)Pointer) | (1u << (int)MmdbKind.Map) | (1u << (int)MmdbKind.Array) | (1u << (int)MmdbKind.Boolean)
    );

    public bool IsContainer
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Kind is MmdbKind.Map or MmdbKind.Array;
    }

    /// <summary>How many fields follow as this one's content. A map's keys count.</summary>
    public long Children
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get =>
            Kind switch
            {
                MmdbKind.Map => 2L * Size,
                MmdbKind.Array => Size,
                _ => 0,
            };
    }

    public uint PayloadLength
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Size * ((WithPayload >> (int)Kind) & 1);
    }

    /// <summary>The offset of the next field: a container's first child, or whatever follows any other value.</summary>
    public long End
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Payload + PayloadLength;
    }
}
