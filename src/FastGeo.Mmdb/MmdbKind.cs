using System.Diagnostics.CodeAnalysis;

namespace FastGeo.Mmdb;

/// <summary>The type of a value. The numbers are those of the file format.</summary>
[SuppressMessage("Naming", "CA1720", Justification = "These are the format's own names for its types.")]
public enum MmdbKind
{
    /// <summary>No value: a lookup that missed, or a key or index that is not there.</summary>
    None = 0,

    /// <summary>UTF-8 text.</summary>
    String = 2,

    /// <summary>A 64-bit floating-point number.</summary>
    Double = 3,

    /// <summary>Raw bytes.</summary>
    Bytes = 4,

    /// <summary>An unsigned 16-bit integer.</summary>
    UInt16 = 5,

    /// <summary>An unsigned 32-bit integer.</summary>
    UInt32 = 6,

    /// <summary>A map from string keys to values.</summary>
    Map = 7,

    /// <summary>A signed 32-bit integer.</summary>
    Int32 = 8,

    /// <summary>An unsigned 64-bit integer.</summary>
    UInt64 = 9,

    /// <summary>An unsigned 128-bit integer.</summary>
    UInt128 = 10,

    /// <summary>An ordered list of values.</summary>
    Array = 11,

    /// <summary>True or false.</summary>
    Boolean = 14,

    /// <summary>A 32-bit floating-point number.</summary>
    Float = 15,
}
