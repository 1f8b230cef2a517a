using System.Runtime.InteropServices;

namespace FastGeo.Building;

/// <summary>Compares arrays of record offsets, one offset per database, so that they can be dictionary keys.</summary>
internal sealed class OffsetsComparer
    : IEqualityComparer<long[]>,
        IAlternateEqualityComparer<ReadOnlySpan<long>, long[]>
{
    public static Dictionary<long[], T>.AlternateLookup<ReadOnlySpan<long>> NewDictionary<T>() =>
        new Dictionary<long[], T>(new OffsetsComparer()).GetAlternateLookup<ReadOnlySpan<long>>();

    public bool Equals(long[]? x, long[]? y) => x.AsSpan().SequenceEqual(y);

    public int GetHashCode(long[] offsets) => GetHashCode(offsets.AsSpan());

    public bool Equals(ReadOnlySpan<long> alternate, long[] other) => alternate.SequenceEqual(other);

    public int GetHashCode(ReadOnlySpan<long> alternate)
    {
        var hash = default(HashCode);
        hash.AddBytes(MemoryMarshal.AsBytes(alternate));
        return hash.ToHashCode();
    }

    public long[] Create(ReadOnlySpan<long> alternate) => alternate.ToArray();
}
