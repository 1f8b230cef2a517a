using System.Buffers.Binary;
using System.Text;

namespace FastGeo.Testing;

/// <summary>Bytes that go into a file as they are, to make what a sound writer never would.</summary>
public sealed record Raw(params byte[] Bytes);

/// <summary>Encodes values for the data section. A value that it has written before becomes a pointer.</summary>
public sealed class DataWriter(bool usePointers = true, long origin = 0)
{
    private readonly Dictionary<object, long> _written = [];

    public List<byte> Bytes { get; } = [];

    public static byte[] PointerTo(long target) =>
        target switch
        {
            < 2048 => [(byte)(0x20 | (target >> 8)), (byte)target],
            < 526336 => [(byte)(0x28 | ((target - 2048) >> 16)), .. BigEndian((ulong)(target - 2048), 2)],
            < 134744064 => [(byte)(0x30 | ((target - 526336) >> 24)), .. BigEndian((ulong)(target - 526336), 3)],
            _ => [0x38, .. BigEndian((ulong)target, 4)],
        };

    /// <summary>The offset of a record, which is written if it is new.</summary>
    public long Add(object record)
    {
        if (_written.TryGetValue(record, out var offset))
            return offset;
        offset = origin + Bytes.Count;
        Write(record);
        _written[record] = offset;
        return offset;
    }

    private static byte[] BigEndian(UInt128 value, int length)
    {
        var bytes = new byte[16];
        BinaryPrimitives.WriteUInt128BigEndian(bytes, value);
        return bytes[^length..];
    }

    private void Write(object value)
    {
        var canBeShared = usePointers && value is string or Dictionary<string, object> or List<object>;
        if (canBeShared && _written.TryGetValue(value, out var earlier))
        {
            Bytes.AddRange(PointerTo(earlier));
            return;
        }

        if (canBeShared)
            _written[value] = origin + Bytes.Count;

        switch (value)
        {
            case Raw raw:
                Bytes.AddRange(raw.Bytes);
                break;
            case string text:
                Sized(2, Encoding.UTF8.GetBytes(text));
                break;
            case double number:
                Sized(3, BigEndian(BitConverter.DoubleToUInt64Bits(number), 8));
                break;
            case byte[] bytes:
                Sized(4, bytes);
                break;
            case ushort number:
                Integer(5, number);
                break;
            case uint number:
                Integer(6, number);
                break;
            case int number:
                Integer(8, (uint)number);
                break;
            case ulong number:
                Integer(9, number);
                break;
            case UInt128 number:
                Integer(10, number);
                break;
            case bool flag:
                Header(14, flag ? 1 : 0);
                break;
            case float number:
                Sized(15, BigEndian(BitConverter.SingleToUInt32Bits(number), 4));
                break;
            case Dictionary<string, object> map:
                Header(7, map.Count);
                foreach (var part in map.SelectMany(entry => new[] { entry.Key, entry.Value }))
                    Write(part);
                break;
            case List<object> list:
                Header(11, list.Count);
                list.ForEach(Write);
                break;
            default:
                throw new ArgumentException($"The format has no type for {value.GetType()}.");
        }
    }

    private void Integer(int type, UInt128 value) =>
        Sized(type, BigEndian(value, 16 - ((int)UInt128.LeadingZeroCount(value) / 8)));

    private void Sized(int type, byte[] payload)
    {
        Header(type, payload.Length);
        Bytes.AddRange(payload);
    }

    private void Header(int type, int size)
    {
        var (code, extra) = size switch
        {
            < 29 => (size, []),
            < 285 => (29, BigEndian((uint)size - 29, 1)),
            < 65821 => (30, BigEndian((uint)size - 285, 2)),
            _ => (31, BigEndian((uint)size - 65821, 3)),
        };
        Bytes.AddRange(type <= 7 ? [(byte)((type << 5) | code)] : new[] { (byte)code, (byte)(type - 7) });
        Bytes.AddRange(extra);
    }
}
