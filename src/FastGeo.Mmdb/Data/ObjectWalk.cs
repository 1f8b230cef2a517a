namespace FastGeo.Mmdb.Data;

/// <summary>Builds plain dictionaries, lists and boxed scalars from a value.</summary>
internal sealed class ObjectWalk(DataSection data) : ValueWalk(data)
{
    private readonly Stack<object> _open = new();
    private string _key = "";

    public object? Result { get; private set; }

    protected override void Open(Field container)
    {
        object built = container.Kind == MmdbKind.Map ? new Dictionary<string, object>() : new List<object>();
        Add(built);
        _open.Push(built);
    }

    protected override void Close(Field container) => _open.Pop();

    protected override void Key(Field key) => _key = Data.GetString(key);

    protected override void Scalar(Field value) =>
        Add(
            value.Kind switch
            {
                MmdbKind.String => Data.GetString(value),
                MmdbKind.Bytes => Data.GetBytes(value),
                MmdbKind.Boolean => value.Size != 0,
                MmdbKind.Double => Data.GetDouble(value),
                MmdbKind.Float => Data.GetSingle(value),
                MmdbKind.Int32 => (int)Data.GetBits(value),
                MmdbKind.UInt16 => (ushort)Data.GetBits(value),
                MmdbKind.UInt32 => (uint)Data.GetBits(value),
                MmdbKind.UInt64 => Data.GetBits(value),
                _ => Data.GetWideBits(value),
            }
        );

    private void Add(object value)
    {
        // If a map has duplicate keys, the first wins, as in a lookup by key.
        if (!_open.TryPeek(out var parent))
            Result = value;
        else if (parent is List<object> list)
            list.Add(value);
        else
            ((Dictionary<string, object>)parent).TryAdd(_key, value);
    }
}
