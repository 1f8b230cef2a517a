using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FastGeo.Common;
using FastGeo.Formatting;

namespace FastGeo.Databases;

/// <summary>
/// A fixed-size cache of rendered records. A hit takes no lock and writes no shared memory, and the cache allocates
/// nothing after construction.
/// </summary>
/// <remarks>
/// The cache is a ring buffer with a set-associative index. Entries are appended to the ring, overwriting the oldest.
/// The index stores each entry's position as a count of all bytes ever written, and the head is the current count. So
/// an entry is intact exactly as long as the head is at most one ring length ahead of its position.
/// <para>
/// Reads work as in a seqlock, with the head as the sequence number. A writer advances the head before it writes. A
/// reader copies the entry, then checks the head, and discards the copy if a writer may have overwritten the entry.
/// </para>
/// </remarks>
internal sealed class RecordCache
{
    private const int Ways = 4;
    private const int MaxSets = 1 << 21;
    private const int MaxRingBytes = 0x7F00_0000;

    // An index slot holds an entry's position in its high bits. Its low bits are a tag taken from the key's hash.
    private const int TagBits = 12;
    private const ulong TagMask = (1 << TagBits) - 1;

    // An entry in the ring consists of the key, the data's length and the data.
    private const int HeaderLength = sizeof(ulong) + sizeof(int);
    private const int Alignment = 8;
    private const int TypicalEntryBytes = 256;
    private const int TypicalCacheLines = 6;

    private readonly ArraySegment<byte> _ring;
    private readonly ArraySegment<ulong> _index;
    private readonly int _setShift;
    private long _head = Alignment;
    private long _lapStart;
    private bool _isWriting;
    private int _offers;

    public RecordCache(long budget)
    {
        var wantedSets = Math.Clamp(budget / (TypicalEntryBytes * Ways), 2, MaxSets);
        var setBits = BitOperations.Log2(BitOperations.RoundUpToPowerOf2((ulong)wantedSets));
        _setShift = 64 - setBits;
        _index = HugePages.Array<ulong>(Ways << setBits);
        _index.AsSpan().Clear();

        var ringBytes = (int)Math.Clamp(budget - (_index.Count * sizeof(ulong)), 0, MaxRingBytes);
        _ring = HugePages.Array<byte>(ringBytes & -Alignment);
    }

    public long Bytes => Math.Min(Volatile.Read(ref _head) - Alignment, _ring.Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchIndex(ulong key) => CpuCache.Prefetch(ref SetOf(key, out _)[0], 1);

    public void PrefetchEntry(ulong key)
    {
        foreach (var slot in SetOf(key, out var tag))
        {
            if ((slot & TagMask) == tag)
                PrefetchAt(PositionIn(slot));
        }
    }

    /// <summary>Appends the cached entry for a key to the output. Returns false on a miss.</summary>
    public bool TryRead(ulong key, ByteBuffer output)
    {
        foreach (ref var way in SetOf(key, out var tag))
        {
            var slot = Volatile.Read(ref way);
            if ((slot & TagMask) == tag && TryCopy(PositionIn(slot), key, output))
                return true;
        }

        return false;
    }

    /// <summary>
    /// Tries to cache an entry. The entry is dropped if another thread is writing, because waiting would cost more than
    /// rendering it again.
    /// </summary>
    public void Offer(ulong key, ReadOnlySpan<byte> entry)
    {
        var size = (HeaderLength + entry.Length + Alignment - 1) & -Alignment;
        if (size > _ring.Count / 8)
            return;
        var wasWriting = Interlocked.Exchange(ref _isWriting, true);
        if (wasWriting)
            return;

        // Once the ring is full, admit only one entry in four, so that a scan does not evict the popular entries.
        var isFull = _lapStart > 0;
        if (isFull)
            _offers++;
        if (!isFull || _offers % 4 == 0)
            Write(key, entry, size);
        Volatile.Write(ref _isWriting, false);
    }

    private static long PositionIn(ulong slot) => (long)(slot >> TagBits) * Alignment;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<ulong> SetOf(ulong key, out ulong tag)
    {
        // Fibonacci hashing. The tag is odd, so that it never matches an empty slot.
        var hash = key * 0x9E3779B97F4A7C15;
        tag = ((hash >> 24) & TagMask) | 1;
        return _index.AsSpan((int)(hash >> _setShift) * Ways, Ways);
    }

    // Prefetches the entry at a position, and returns the ring from there on. A copy cannot start until the entry's
    // length has been loaded from memory, so all the cache lines of a typical entry are requested at once.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<byte> PrefetchAt(long position)
    {
        // A lap is one pass around the ring, and an intact entry is in the current lap or the previous one. A stale
        // _lapStart gives a wrong location, which TryCopy rejects.
        var lapStart = Volatile.Read(ref _lapStart);
        var start = position - lapStart + (position < lapStart ? _ring.Count : 0);
        var entry = (ulong)start < (ulong)_ring.Count ? _ring.AsSpan((int)start) : default;
        CpuCache.Prefetch(ref MemoryMarshal.GetReference(entry), TypicalCacheLines);
        return entry;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryCopy(long position, ulong key, ByteBuffer output)
    {
        var entry = PrefetchAt(position);
        if (entry.Length < HeaderLength || MemoryMarshal.Read<ulong>(entry) != key)
            return false;
        var length = MemoryMarshal.Read<int>(entry[sizeof(ulong)..]);
        if ((uint)length > (uint)(entry.Length - HeaderLength))
            return false;

        entry.Slice(HeaderLength, length).CopyTo(output.GetSpan(length));
        Volatile.ReadBarrier();
        if (Volatile.Read(ref _head) - position > _ring.Count)
            return false;
        output.Advance(length);
        return true;
    }

    private void Write(ulong key, ReadOnlySpan<byte> entry, int size)
    {
        var position = _head;
        var lapEnd = _lapStart + _ring.Count;
        if (position + size > lapEnd)
        {
            position = lapEnd;
            Volatile.Write(ref _lapStart, lapEnd);
        }

        Interlocked.Exchange(ref _head, position + size);

        var destination = _ring.AsSpan((int)(position - _lapStart));
        MemoryMarshal.Write(destination, key);
        MemoryMarshal.Write(destination[sizeof(ulong)..], entry.Length);
        entry.CopyTo(destination[HeaderLength..]);

        // Positions are the slots' high bits, so the smallest slot is the oldest.
        var set = SetOf(key, out var tag);
        ref var oldest = ref set[0];
        foreach (ref var way in set)
        {
            if (way < oldest)
                oldest = ref way;
        }

        Volatile.Write(ref oldest, ((ulong)(position / Alignment) << TagBits) | tag);
    }
}
