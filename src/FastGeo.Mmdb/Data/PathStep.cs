using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace FastGeo.Mmdb.Data;

/// <summary>One step of a path: a key in a map and, if it is a whole number, an index in an array.</summary>
internal readonly struct PathStep
{
    public PathStep(string text)
    {
        Key = Encoding.UTF8.GetBytes(text);
        Head = HeadOf(Key);
        Index = int.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var index)
            ? index
            : null;
    }

    public byte[] Key { get; }

    public ulong Head { get; }

    public int? Index { get; }

    /// <summary>
    /// Returns a key's first eight bytes, big-endian and padded on the right with zeros. Most key comparisons need only
    /// these bytes.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong HeadOf(ReadOnlySpan<byte> key)
    {
        // There is no loop, so the compiler can work out the head of a constant key. Overlapping reads fill the gaps.
        var unusedBits = 64 - (8 * key.Length);
        return key.Length switch
        {
            >= 8 => BinaryPrimitives.ReadUInt64BigEndian(key),
            >= 4 => ((ulong)BinaryPrimitives.ReadUInt32BigEndian(key) << 32)
                | ((ulong)BinaryPrimitives.ReadUInt32BigEndian(key[^4..]) << unusedBits),
            >= 2 => ((ulong)BinaryPrimitives.ReadUInt16BigEndian(key) << 48) | ((ulong)key[^1] << unusedBits),
            1 => (ulong)key[0] << 56,
            _ => 0,
        };
    }
}
