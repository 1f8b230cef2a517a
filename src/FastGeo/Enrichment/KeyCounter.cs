using System.Buffers.Binary;
using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace FastGeo.Enrichment;

/// <summary>Counts how often each distinct byte sequence has been added.</summary>
/// <remarks>
/// The keys are packed into a few large arrays. With one object per key and ten million keys, garbage collection would
/// take most of the time.
/// </remarks>
internal sealed class KeyCounter
    : IEqualityComparer<KeyCounter.Key>,
        IAlternateEqualityComparer<ReadOnlySpan<byte>, KeyCounter.Key>
{
    private const int PageBytes = 1 << 20;

    private readonly Dictionary<Key, long> _counts;
    private readonly List<byte[]> _pages =
    [
        [],
    ];
    private readonly long _seed = Random.Shared.NextInt64();
    private int _lastPageUsed;

    public KeyCounter() => _counts = new(this);

    public int Count => _counts.Count;

    public void Add(ReadOnlySpan<byte> key) =>
        CollectionsMarshal.GetValueRefOrAddDefault(_counts.GetAlternateLookup<ReadOnlySpan<byte>>(), key, out _)++;

    /// <summary>
    /// Returns the keys with their counts, most frequent first. Keys with equal counts are sorted by their bytes.
    /// </summary>
    public IEnumerable<(ReadOnlyMemory<byte> Key, long Count)> MostFirst()
    {
        var entries = new Entry[_counts.Count];
        foreach (var (index, (key, count)) in _counts.Index())
            entries[index] = new(count, PrefixOf(BytesOf(key).Span), key);
        Array.Sort(entries, Compare);
        return entries.Select(entry => (BytesOf(entry.Key), entry.Count));
    }

    public bool Equals(Key x, Key y) => x == y;

    public int GetHashCode(Key obj) => GetHashCode(BytesOf(obj).Span);

    public bool Equals(ReadOnlySpan<byte> alternate, Key other) => alternate.SequenceEqual(BytesOf(other).Span);

    public int GetHashCode(ReadOnlySpan<byte> alternate) => (int)XxHash3.HashToUInt64(alternate, _seed);

    public Key Create(ReadOnlySpan<byte> alternate)
    {
        if (_pages[^1].Length - _lastPageUsed < alternate.Length)
        {
            _pages.Add(new byte[Math.Max(PageBytes, alternate.Length)]);
            _lastPageUsed = 0;
        }

        var key = new Key(_pages.Count - 1, _lastPageUsed, alternate.Length);
        alternate.CopyTo(_pages[^1].AsSpan(_lastPageUsed));
        _lastPageUsed += alternate.Length;
        return key;
    }

    private static (ulong High, ulong Low) PrefixOf(ReadOnlySpan<byte> key)
    {
        Span<byte> prefix = stackalloc byte[2 * sizeof(ulong)];
        key[..Math.Min(key.Length, prefix.Length)].CopyTo(prefix);
        return (
            BinaryPrimitives.ReadUInt64BigEndian(prefix),
            BinaryPrimitives.ReadUInt64BigEndian(prefix[sizeof(ulong)..])
        );
    }

    private ReadOnlyMemory<byte> BytesOf(Key key) => _pages[key.Page].AsMemory(key.Start, key.Length);

    private int Compare(Entry left, Entry right)
    {
        if (left.Count != right.Count)
            return right.Count.CompareTo(left.Count);
        if (left.Prefix.High != right.Prefix.High)
            return left.Prefix.High.CompareTo(right.Prefix.High);
        if (left.Prefix.Low != right.Prefix.Low)
            return left.Prefix.Low.CompareTo(right.Prefix.Low);
        return BytesOf(left.Key).Span.SequenceCompareTo(BytesOf(right.Key).Span);
    }

    /// <summary>The location of a key's bytes in the pages.</summary>
    internal readonly record struct Key(int Page, int Start, int Length);

    /// <summary>
    /// An item to sort. It holds a copy of the key's first 16 bytes, so that comparisons seldom have to read the key
    /// from its page.
    /// </summary>
    private readonly record struct Entry(long Count, (ulong High, ulong Low) Prefix, Key Key);
}
