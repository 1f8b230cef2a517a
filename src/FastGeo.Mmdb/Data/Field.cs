namespace FastGeo.Mmdb.Data;

/// <summary>The decoded header of one value.</summary>
/// <param name="Kind">The type, or <see cref="Pointer"/>.</param>
/// <param name="Size">Bytes of payload; or entries of a map or array; or a boolean's value; or a pointer's target.</param>
/// <param name="Payload">The offset just after the header.</param>
internal readonly record struct Field(MmdbKind Kind, uint Size, long Payload)
{
    public const MmdbKind Pointer = (MmdbKind)1;

    public bool IsContainer => Kind is MmdbKind.Map or MmdbKind.Array;

    /// <summary>How many fields follow as this one's content. A map's keys count.</summary>
    public long Children => Kind == MmdbKind.Map ? 2L * Size : Kind == MmdbKind.Array ? Size : 0;

    public uint PayloadLength => Kind is Pointer or MmdbKind.Map or MmdbKind.Array or MmdbKind.Boolean ? 0 : Size;

    /// <summary>The offset of the next field: a container's first child, or whatever follows any other value.</summary>
    public long End => Payload + PayloadLength;
}
