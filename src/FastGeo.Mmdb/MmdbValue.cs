using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json;
using FastGeo.Mmdb.Data;

namespace FastGeo.Mmdb;

/// <summary>
/// A value in a database, decoded lazily. Indexing with a missing key or index returns a value of kind
/// <see cref="MmdbKind.None"/>, so indexers can be chained and the result checked once at the end.
/// </summary>
/// <remarks>
/// Any read may throw <see cref="MmdbFormatException"/>, or <see cref="ObjectDisposedException"/> after the reader is
/// disposed.
/// </remarks>
public readonly partial struct MmdbValue
{
    private readonly DataSection? _data;
    private readonly long _position;
    private readonly ValuePath _valuePath;

    internal MmdbValue(DataSection data, uint offset)
        : this(data, offset, new ValuePath(offset, 0, 0)) { }

    internal MmdbValue(DataSection? data, long position, ValuePath valuePath)
    {
        _data = data;
        _position = position;
        _valuePath = valuePath;
    }

    /// <summary>Whether there is a value here.</summary>
    public bool Exists => _data is not null && _position >= 0;

    /// <summary>The type of the value.</summary>
    public MmdbKind Kind => Field.Kind;

    /// <summary>
    /// The value's offset in the data section, or -1 if there is no value. Equal offsets mean the same value, so the
    /// offset works as a cache key, but only within the file that it came from.
    /// </summary>
    public long Offset => Exists ? _data!.Target(_position) : -1;

    /// <summary>
    /// The entry count of a map or array, the byte length of a string or bytes value, and otherwise 0.
    /// </summary>
    public int Length =>
        Field is { Kind: MmdbKind.Map or MmdbKind.Array or MmdbKind.String or MmdbKind.Bytes } sized
            ? (int)sized.Size
            : 0;

    internal DataSection? Data => _data;

    internal long Position => _position;

    internal ValuePath ValuePath => _valuePath;

    internal string Path => _data is null ? "" : _valuePath.ToPath(_data);

    private Field Field
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Exists ? _data!.Resolve(_position) : default;
    }

    private MmdbValue Missing => new(_data, -1, _valuePath);

    /// <summary>The value under a key, or none if this is not a map that has it.</summary>
    public MmdbValue this[string key]
    {
        [SkipLocalsInit]
        get
        {
            ArgumentNullException.ThrowIfNull(key);
            Span<byte> utf8 = stackalloc byte[128];
            return Encoding.UTF8.TryGetBytes(key, utf8, out var length)
                ? this[utf8[..length]]
                : this[Encoding.UTF8.GetBytes(key)];
        }
    }

    /// <summary>The value under a UTF-8 key, or none if this is not a map that has it.</summary>
    public MmdbValue this[ReadOnlySpan<byte> utf8Key]
    {
        get
        {
            if (Field is not { Kind: MmdbKind.Map } map)
                return Missing;
            var position = _data!.Find(map, utf8Key, PathStep.HeadOf(utf8Key), out var ordinal);
            return position < 0 ? Missing : Child(position, ordinal);
        }
    }

    /// <summary>
    /// The item at an index, or none if this is not an array that has it. A negative index counts from the end.
    /// </summary>
    public MmdbValue this[int index]
    {
        get
        {
            if (Field is not { Kind: MmdbKind.Array } array)
                return Missing;
            var position = _data!.Find(array, index, out var ordinal);
            return position < 0 ? Missing : Child(position, ordinal);
        }
    }

    /// <summary>The value at the end of a path, or none.</summary>
    public MmdbValue this[MmdbPath path]
    {
        get
        {
            ArgumentNullException.ThrowIfNull(path);
            if (!Exists)
                return this;

            var data = _data!;
            var position = _position;
            var valuePath = _valuePath;
            data.Prefetch(position, lines: 3);
            foreach (ref readonly var step in path.Steps.AsSpan())
            {
                var container = data.Resolve(position);
                var ordinal = 0;
                if (container.Kind == MmdbKind.Map)
                    position = data.Find(container, step.Key, step.Head, out ordinal);
                else if (container.Kind == MmdbKind.Array && step.Index is { } index)
                    position = data.Find(container, index, out ordinal);
                else
                    position = -1;

                if (position < 0)
                    break;
                valuePath = valuePath.Into(ordinal);
            }

            return new(data, position, valuePath);
        }
    }

    /// <summary>
    /// Enumerates the keys and values of a map, in the file's order. A missing value is treated as an empty map.
    /// </summary>
    /// <exception cref="MmdbTypeException">The value is not a map.</exception>
    public MmdbMapEnumerator EnumerateMap() => new(this, Exists ? Require(MmdbKind.Map) : default);

    /// <summary>Enumerates the items of an array. A missing value is treated as an empty array.</summary>
    /// <exception cref="MmdbTypeException">The value is not an array.</exception>
    public MmdbArrayEnumerator EnumerateArray() => new(this, Exists ? Require(MmdbKind.Array) : default);

    /// <summary>
    /// Decodes the whole value: a map to <c>Dictionary&lt;string, object&gt;</c>, an array to
    /// <c>List&lt;object&gt;</c>, a scalar to the .NET type of its kind, and no value to null.
    /// </summary>
    public object? ToObject()
    {
        if (!Exists)
            return null;
        var walk = new ObjectWalk(_data!);
        walk.Visit(_position);
        return walk.Result;
    }

    /// <summary>
    /// Writes the whole value as JSON, and null for no value. Bytes become base64 and a 128-bit integer a decimal
    /// string. Numbers that JSON cannot hold become <c>"Infinity"</c>, <c>"-Infinity"</c> and <c>"NaN"</c>.
    /// </summary>
    public void WriteTo(Utf8JsonWriter writer)
    {
        ArgumentNullException.ThrowIfNull(writer);
        if (Exists)
            new JsonWalk(_data!, writer).Visit(_position);
        else
            writer.WriteNullValue();
    }

    /// <summary>
    /// Returns a string value's text, the JSON of any other value, or an empty string if there is no value.
    /// </summary>
    public override string ToString()
    {
        if (!Exists)
            return "";
        if (TryGetString(out var text))
            return text;

        using var buffer = new MemoryStream();
        using (var writer = new Utf8JsonWriter(buffer))
            WriteTo(writer);
        return Encoding.UTF8.GetString(buffer.ToArray());
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal MmdbValue Child(long position, int ordinal)
    {
        if (_valuePath.Depth >= RecordCost.MaxDepth)
            throw RecordCost.TooDeep(_data!, position);
        return new(_data, position, _valuePath.Into(ordinal));
    }

    private Field Require(MmdbKind kind)
    {
        var field = Field;
        return field.Kind == kind ? field : throw WrongType(kind.ToString());
    }

    internal static string Describe(string path) => path.Length == 0 ? "the record" : $"\"{path}\"";

    internal MmdbTypeException WrongType(string wanted)
    {
        var path = Path;
        var place = Describe(path);
        return new(
            path,
            this switch
            {
                { _data: null } => $"There is no record, so there is no {wanted} to read.",
                { Exists: false } => $"The key or index asked for is not in {place}, so there is no {wanted} to read.",
                _ => $"The value of {place} is of type {Kind}, and cannot be read as {wanted}.",
            }
        );
    }
}
