using System.Runtime.CompilerServices;

namespace FastGeo.Mmdb.Data;

/// <summary>The decoded header of one value.</summary>
/// <param name="Kind">The type, or <see cref="Pointer"/>.</param>
/// <param name="Size">
/// The payload length in bytes. For a map or array it is the entry count, for a boolean the value, and for a pointer
/// the target offset.
/// </param>
/// <param name="Payload">The offset just after the header.</param>
internal readonly record struct Field(MmdbKind Kind, uint Size, long Payload)
{
    /// <summary>The type code in a control byte which means that the actual type is in the next byte.</summary>
    public const MmdbKind Extended = 0;
    public const MmdbKind Pointer = (MmdbKind)1;

    // One bit for each type whose Size is a byte count. A bit mask avoids a branch on the type, which is hard to
    // predict.
    private const uint WithPayload = ~(
        (1u << (int)Pointer) | (1u << (int)MmdbKind.Map) | (1u << (int)MmdbKind.Array) | (1u << (int)MmdbKind.Boolean)
    );

    public bool IsContainer
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Kind is MmdbKind.Map or MmdbKind.Array;
    }

    /// <summary>The number of direct child fields. A map has two for each entry: the key and the value.</summary>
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
