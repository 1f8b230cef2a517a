using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FastGeo.Common;
using FastGeo.Text;

namespace FastGeo.Lookup;

/// <summary>Rendered records by key, in a fixed number of bytes, with no lock or write on a hit and no garbage ever.</summary>
/// <remarks>
/// Entries go one after another into a ring, which overwrites its oldest. The index holds each entry's position
/// on an ever-growing line, so an entry is intact exactly while the head is at most one ring ahead of it. A writer
/// moves the head before it writes; a reader copies, then checks the head again, and drops a copy that may be torn.
/// </remarks>
internal sealed class RecordCache
{
    private const int Ways = 4,
        TagBits = 12,
        Alignment = 8,
        HeaderLength = 12,
        TypicalEntry = 256,
        TypicalLines = 6;
    private const ulong TagMask = (1 << TagBits) - 1;

    private readonly ArraySegment<byte> _ring;
    private readonly ArraySegment<ulong> _index;
    private readonly int _setShift;
    private long _head = Alignment;
    private long _lapStart;
    private int _isWriting,
        _offers;

    public RecordCache(long budget)
    {
        var sets = 1 << BitOperations.Log2((ulong)Math.Clamp(budget / (TypicalEntry * Ways), 2, 1 << 21));
        _index = HugePages.Array<ulong>(sets * Ways);
        _index.AsSpan().Clear();
        _setShift = 64 - BitOperations.Log2((uint)sets);
        _ring = HugePages.Array<byte>(
            (int)Math.Clamp(budget - (_index.Count * sizeof(ulong)), 0, 0x7F00_0000) & -Alignment
        );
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

    /// <summary>Appends the entry for a key, if it is here.</summary>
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

    /// <summary>Offers an entry. It is passed over while another thread writes, as waiting would cost more than rendering it again.</summary>
    public void Offer(ulong key, ReadOnlySpan<byte> entry)
    {
        var size = (HeaderLength + entry.Length + Alignment - 1) & -Alignment;
        if (size > _ring.Count / 8 || Interlocked.Exchange(ref _isWriting, 1) == 1)
            return;

        // Once the ring is full, taking one offer in four keeps a scan from pushing out what is asked for often.
        if (_lapStart == 0 || ++_offers % 4 == 0)
            Write(key, entry, size);
        Volatile.Write(ref _isWriting, 0);
    }

    private static long PositionIn(ulong slot) => (long)(slot >> TagBits) * Alignment;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<ulong> SetOf(ulong key, out ulong tag)
    {
        var hash = key * 0x9E3779B97F4A7C15;
        tag = ((hash >> 24) & TagMask) | 1;
        return _index.AsSpan((int)(hash >> _setShift) * Ways, Ways);
    }

    // The ring from a position on. A copy cannot start until its length has come from memory, so a typical entry's lines are all asked for now.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<byte> PrefetchAt(long position)
    {
        // An entry is in this lap or the one before. A lap start that is out of date gives a wrong place, which TryCopy refuses.
        var lapStart = Volatile.Read(ref _lapStart);
        var start = position - lapStart + (position < lapStart ? _ring.Count : 0);
        var entry = (ulong)start < (ulong)_ring.Count ? _ring.AsSpan((int)start) : default;
        CpuCache.Prefetch(ref MemoryMarshal.GetReference(entry), TypicalLines);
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
        if (position + size > _lapStart + _ring.Count)
            Volatile.Write(ref _lapStart, position = _lapStart + _ring.Count);
        Interlocked.Exchange(ref _head, position + size);

        var room = _ring.AsSpan((int)(position - _lapStart));
        MemoryMarshal.Write(room, key);
        MemoryMarshal.Write(room[sizeof(ulong)..], entry.Length);
        entry.CopyTo(room[HeaderLength..]);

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
