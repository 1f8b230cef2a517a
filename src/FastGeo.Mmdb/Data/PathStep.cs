using System.Buffers.Binary;
using System.Globalization;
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
    public static ulong HeadOf(ReadOnlySpan<byte> key)
    {
        if (key.Length >= 8)
            return BinaryPrimitives.ReadUInt64BigEndian(key);
        ulong head = 0;
        for (var i = 0; i < key.Length; i++)
            head |= (ulong)key[i] << (56 - (8 * i));
        return head;
    }
}
