using System.Buffers;
using System.Collections;
using System.Runtime.InteropServices;
using System.Text;
using FastGeo.Mmdb.Data;

namespace FastGeo.Mmdb.Writing;

/// <summary>
/// Encodes .NET objects, and values read from other files, into a <see cref="ValuePool"/>, and returns their numbers in
/// the pool.
/// </summary>
internal sealed class ValueEncoder(ValuePool pool)
{
    private readonly ArrayBufferWriter<byte> _scratch = new();

    // The children of the containers that are being encoded, innermost last.
    private readonly List<int> _children = [];

    // The pool numbers of values already copied from other files, so that a shared value is copied only once.
    private readonly Dictionary<(DataSection Source, long Offset), int> _copied = [];

    /// <exception cref="ArgumentException">The format cannot hold the value.</exception>
    public int Encode(object value)
    {
        _children.Clear();
        return Encode(value, depth: 0);
    }

    private int Encode(object? value, int depth)
    {
        if (depth > RecordCost.MaxDepth)
            throw new ArgumentException($"A value nests more than {RecordCost.MaxDepth} deep, or holds itself.");

        return value switch
        {
            string text => EncodeText(text),
            MmdbStoredValue stored => stored.NumberIn(pool),
            MmdbValue { Exists: true } other => Copy(other),
            bool flag => EncodeScalar(MmdbKind.Boolean, flag ? 1 : 0, []),
            double number => EncodeNumber(MmdbKind.Double, BitConverter.DoubleToUInt64Bits(number), sizeof(double)),
            float number => EncodeNumber(MmdbKind.Float, BitConverter.SingleToUInt32Bits(number), sizeof(float)),
            ushort number => EncodeInteger(MmdbKind.UInt16, number),
            uint number => EncodeInteger(MmdbKind.UInt32, number),
            int number => EncodeInteger(MmdbKind.Int32, (uint)number),
            ulong number => EncodeInteger(MmdbKind.UInt64, number),
            UInt128 number => EncodeInteger(MmdbKind.UInt128, number),
            byte[] bytes => EncodeScalar(MmdbKind.Bytes, bytes.Length, bytes),
            IDictionary map => EncodeMap(map, depth),
            IList items => EncodeArray(items, depth),
            _ => throw new ArgumentException($"The format has no type for {value?.GetType().Name ?? "null"}."),
        };
    }

    private int EncodeMap(IDictionary map, int depth)
    {
        var first = _children.Count;
        for (var entries = map.GetEnumerator(); entries.MoveNext(); )
        {
            var key = entries.Key as string ?? throw new ArgumentException("A map's keys must be strings.");
            _children.Add(EncodeText(key));
            _children.Add(Encode(entries.Value, depth + 1));
        }

        return EncodeContainer(MmdbKind.Map, first);
    }

    private int EncodeArray(IList items, int depth)
    {
        var first = _children.Count;
        foreach (var item in items)
            _children.Add(Encode(item, depth + 1));
        return EncodeContainer(MmdbKind.Array, first);
    }

    private int Copy(MmdbValue value)
    {
        if (_copied.TryGetValue((value.Data!, value.Offset), out var number))
            return number;

        var kind = value.Kind;
        var first = _children.Count;
        if (kind == MmdbKind.Map)
        {
            foreach (var (key, member) in value.EnumerateMap())
            {
                _children.Add(Copy(key));
                _children.Add(Copy(member));
            }
        }
        else if (kind == MmdbKind.Array)
        {
            foreach (var item in value.EnumerateArray())
                _children.Add(Copy(item));
        }

        number = kind is MmdbKind.Map or MmdbKind.Array
            ? EncodeContainer(kind, first)
            : Encode(value.ToObject(), depth: 0);
        _copied[(value.Data!, value.Offset)] = number;
        return number;
    }

    private int EncodeContainer(MmdbKind kind, int firstChild)
    {
        var count = _children.Count - firstChild;
        Begin(kind, kind == MmdbKind.Map ? count / 2 : count);
        _scratch.Write(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(_children)[firstChild..]));
        _children.RemoveRange(firstChild, count);
        return pool.Intern(_scratch.WrittenSpan, count);
    }

    private int EncodeText(string text)
    {
        Begin(MmdbKind.String, Encoding.UTF8.GetByteCount(text));
        Encoding.UTF8.GetBytes(text, _scratch);
        return pool.Intern(_scratch.WrittenSpan, children: 0);
    }

    // Encodes an integer without its leading zero bytes.
    private int EncodeInteger(MmdbKind kind, UInt128 bits) =>
        EncodeNumber(kind, bits, length: 16 - ((int)UInt128.LeadingZeroCount(bits) / 8));

    private int EncodeNumber(MmdbKind kind, UInt128 bits, int length)
    {
        Begin(kind, length);
        Header.WriteBigEndian(bits, length, _scratch);
        return pool.Intern(_scratch.WrittenSpan, children: 0);
    }

    private int EncodeScalar(MmdbKind kind, int size, ReadOnlySpan<byte> payload)
    {
        Begin(kind, size);
        _scratch.Write(payload);
        return pool.Intern(_scratch.WrittenSpan, children: 0);
    }

    private void Begin(MmdbKind kind, int size)
    {
        _scratch.ResetWrittenCount();
        Header.Write(kind, size, _scratch);
    }
}
