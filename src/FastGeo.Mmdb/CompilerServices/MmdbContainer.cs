using System.ComponentModel;
using FastGeo.Mmdb.Data;

namespace FastGeo.Mmdb.CompilerServices;

/// <summary>A map or array that an <see cref="MmdbDecoder"/> is reading. It is only for generated code.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public struct MmdbContainer
{
    /// <summary>The number of entries.</summary>
    public int Count { get; internal init; }

    internal int Visited { get; set; }

    /// <summary>If a pointer led to this container, the offset after that pointer, where reading resumes.</summary>
    internal long? AfterPointer { get; init; }

    internal ValuePath Parent { get; init; }

    internal int OrdinalInParent { get; init; }
}
