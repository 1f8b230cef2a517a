using System.Buffers;
using System.Runtime.InteropServices;

namespace FastGeo.Mmdb.Writing;

/// <summary>Deduplicates values by hash consing: each distinct value gets one number.</summary>
/// <remarks>
/// A scalar is stored in its file encoding. A map or array is stored as its header followed by its children's numbers,
/// so comparing two containers needs no recursion.
/// </remarks>
internal sealed class ValuePool : IEqualityComparer<int>, IAlternateEqualityComparer<ReadOnlySpan<byte>, int>
{
    private readonly ArrayBufferWriter<byte> _bytes = new();
    private readonly List<Entry> _entries = [];
    private readonly HashSet<int>.AlternateLookup<ReadOnlySpan<byte>> _numbers;

    public ValuePool() => _numbers = new HashSet<int>(this).GetAlternateLookup<ReadOnlySpan<byte>>();

    public int Count => _entries.Count;

    /// <summary>
    /// Returns a value's number, and adds the value if it is new. For a container, <paramref name="value"/> ends with
    /// its children's numbers, and <paramref name="children"/> is their count.
    /// </summary>
    public int Intern(ReadOnlySpan<byte> value, int children)
    {
        if (_numbers.TryGetValue(value, out var known))
            return known;

        _entries.Add(new(_bytes.WrittenCount, value.Length, children));
        _bytes.Write(value);
        _numbers.Set.Add(Count - 1);
        return Count - 1;
    }

    /// <summary>Returns a scalar's whole encoding, or a container's header.</summary>
    public ReadOnlySpan<byte> HeadOf(int number) => BytesOf(number)[..^(sizeof(int) * _entries[number].Children)];

    public int ChildCountOf(int number) => _entries[number].Children;

    public int ChildOf(int number, int index) =>
        MemoryMarshal.Read<int>(BytesOf(number)[^(sizeof(int) * (ChildCountOf(number) - index))..]);

    bool IEqualityComparer<int>.Equals(int x, int y) => x == y;

    int IEqualityComparer<int>.GetHashCode(int number) => HashOf(BytesOf(number));

    bool IAlternateEqualityComparer<ReadOnlySpan<byte>, int>.Equals(ReadOnlySpan<byte> alternate, int other) =>
        alternate.SequenceEqual(BytesOf(other));

    int IAlternateEqualityComparer<ReadOnlySpan<byte>, int>.GetHashCode(ReadOnlySpan<byte> alternate) =>
        HashOf(alternate);

    int IAlternateEqualityComparer<ReadOnlySpan<byte>, int>.Create(ReadOnlySpan<byte> alternate) =>
        throw new NotSupportedException("Values are added by Intern.");

    private static int HashOf(ReadOnlySpan<byte> value)
    {
        var hash = default(HashCode);
        hash.AddBytes(value);
        return hash.ToHashCode();
    }

    private ReadOnlySpan<byte> BytesOf(int number) =>
        _bytes.WrittenSpan.Slice(_entries[number].Start, _entries[number].Length);

    private readonly record struct Entry(int Start, int Length, int Children);
}
