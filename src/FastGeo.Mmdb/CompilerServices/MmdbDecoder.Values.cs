using System.Numerics;
using System.Runtime.CompilerServices;
using FastGeo.Mmdb.Binding;
using FastGeo.Mmdb.Data;

namespace FastGeo.Mmdb.CompilerServices;

// Each method reads the current value and moves past it. Each of the format's types has one .NET type, the same as in
// MaxMind.Db, and there are no conversions between them.
public ref partial struct MmdbDecoder
{
    /// <summary>Returns the key that <see cref="NextKey"/> has just passed.</summary>
    public string ReadKey() => TextOf(_key);

    /// <summary>Reads a string.</summary>
    public string ReadString() => TextOf(ReadScalar(MmdbKind.String));

    /// <summary>Reads bytes.</summary>
    public byte[] ReadBytes()
    {
        var field = ReadScalar(MmdbKind.Bytes);
        CountBytes(field.Size);
        return _data.GetBytes(field);
    }

    /// <summary>Reads a boolean.</summary>
    public bool ReadBoolean() => ReadScalar(MmdbKind.Boolean).Size != 0;

    /// <summary>Reads a 64-bit float.</summary>
    public double ReadDouble() => _data.GetDouble(ReadScalar(MmdbKind.Double));

    /// <summary>Reads a 32-bit float.</summary>
    public float ReadSingle() => _data.GetSingle(ReadScalar(MmdbKind.Float));

    /// <summary>Reads a signed 32-bit or an unsigned 16-bit integer.</summary>
    public int ReadInt32() => (int)_data.GetBits(ReadScalar(MmdbKind.Int32, MmdbKind.UInt16));

    /// <summary>Reads an unsigned 32-bit integer.</summary>
    public long ReadInt64() => (long)_data.GetBits(ReadScalar(MmdbKind.UInt32));

    /// <summary>Reads an unsigned 64-bit integer.</summary>
    public ulong ReadUInt64() => _data.GetBits(ReadScalar(MmdbKind.UInt64));

    /// <summary>Reads an unsigned 128-bit integer.</summary>
    public BigInteger ReadBigInteger() => _data.GetWideBits(ReadScalar(MmdbKind.UInt128));

    /// <summary>Reads any type, with its registered decoder or else by reflection.</summary>
    public T Read<T>() => (T)Decoders.For(typeof(T))(ref this);

    /// <summary>
    /// Reads a value of any kind, and checks that the result is a <paramref name="type"/>, such as
    /// <see cref="IComparable"/>.
    /// </summary>
    internal object ReadAssignableTo(Type type)
    {
        var start = _position;
        var value = ReadAny();
        if (type.IsInstanceOfType(value))
            return value;

        _position = start;
        throw Current.WrongType(type.Name);
    }

    internal object ReadAny() =>
        _data.Resolve(_position).Kind switch
        {
            MmdbKind.Map => ReadAnyMap(),
            MmdbKind.Array => ReadAnyArray(),
            MmdbKind.String => ReadString(),
            MmdbKind.Bytes => ReadBytes(),
            MmdbKind.Boolean => ReadBoolean(),
            MmdbKind.Double => ReadDouble(),
            MmdbKind.Float => ReadSingle(),
            MmdbKind.Int32 or MmdbKind.UInt16 => ReadInt32(),
            MmdbKind.UInt32 => ReadInt64(),
            MmdbKind.UInt64 => ReadUInt64(),
            _ => ReadBigInteger(),
        };

    private Dictionary<string, object> ReadAnyMap()
    {
        var map = EnterMap();
        Dictionary<string, object> entries = new(map.Count);
        while (NextKey(ref map))
            entries.Add(ReadKey(), ReadAny());
        return entries;
    }

    private List<object> ReadAnyArray()
    {
        var array = EnterArray();
        List<object> items = new(array.Count);
        while (NextItem(ref array))
            items.Add(ReadAny());
        return items;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Field ReadScalar(MmdbKind kind, MmdbKind otherKind = MmdbKind.None)
    {
        var field = _data.Resolve(_position, out var afterPointer);
        if (field.Kind != kind && field.Kind != otherKind)
            throw WrongKind(kind, field.Kind);
        _position = afterPointer ?? field.End;
        return field;
    }

    private readonly MmdbTypeException WrongKind(MmdbKind wanted, MmdbKind found) =>
        Current.WrongType($"{TypeNameOf(wanted)}. Declare it as {TypeNameOf(found)}");

    private static string TypeNameOf(MmdbKind kind) =>
        kind switch
        {
            MmdbKind.Map => "a class or a dictionary",
            MmdbKind.Array => "a list",
            MmdbKind.String => "string",
            MmdbKind.Bytes => "byte[]",
            MmdbKind.Boolean => "bool",
            MmdbKind.Double => "double",
            MmdbKind.Float => "float",
            MmdbKind.Int32 or MmdbKind.UInt16 => "int",
            MmdbKind.UInt32 => "long",
            MmdbKind.UInt64 => "ulong",
            _ => nameof(BigInteger),
        };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private string TextOf(Field field)
    {
        CountBytes(field.Size);
        return _strings.Get(_data, field);
    }
}
