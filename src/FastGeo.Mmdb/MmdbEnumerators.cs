using System.Collections;
using FastGeo.Mmdb.Data;

namespace FastGeo.Mmdb;

/// <summary>The entries of a map. A <c>foreach</c> over it allocates nothing; each key is a string value.</summary>
public struct MmdbMapEnumerator
    : IEnumerable<KeyValuePair<MmdbValue, MmdbValue>>,
        IEnumerator<KeyValuePair<MmdbValue, MmdbValue>>
{
    private readonly MmdbValue _map;
    private readonly Field _field;
    private long _key;
    private long _value;
    private int _ordinal;

    internal MmdbMapEnumerator(MmdbValue map, Field field)
    {
        _map = map;
        _field = field;
        _ordinal = -1;
    }

    /// <inheritdoc/>
    public readonly KeyValuePair<MmdbValue, MmdbValue> Current =>
        new(_map.Child(_key, _ordinal), _map.Child(_value, _ordinal));

    readonly object IEnumerator.Current => Current;

    /// <inheritdoc cref="IEnumerable{T}.GetEnumerator"/>
    public readonly MmdbMapEnumerator GetEnumerator() => new(_map, _field);

    /// <inheritdoc/>
    public bool MoveNext()
    {
        if (_ordinal + 1 >= _field.Size)
            return false;
        _ordinal++;
        _key = _ordinal == 0 ? _field.Payload : _map.Data!.Skip(_value);

        // Reading the key moves this offset on to its value.
        _value = _key;
        _map.Data!.ReadKey(ref _value);
        return true;
    }

    readonly IEnumerator<KeyValuePair<MmdbValue, MmdbValue>> IEnumerable<
        KeyValuePair<MmdbValue, MmdbValue>
    >.GetEnumerator() => GetEnumerator();

    readonly IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    void IEnumerator.Reset() => _ordinal = -1;

    readonly void IDisposable.Dispose() { }
}

/// <summary>The items of an array. A <c>foreach</c> over it allocates nothing.</summary>
public struct MmdbArrayEnumerator : IEnumerable<MmdbValue>, IEnumerator<MmdbValue>
{
    private readonly MmdbValue _array;
    private readonly Field _field;
    private long _item;
    private int _ordinal;

    internal MmdbArrayEnumerator(MmdbValue array, Field field)
    {
        _array = array;
        _field = field;
        _ordinal = -1;
    }

    /// <inheritdoc/>
    public readonly MmdbValue Current => _array.Child(_item, _ordinal);

    readonly object IEnumerator.Current => Current;

    /// <inheritdoc cref="IEnumerable{T}.GetEnumerator"/>
    public readonly MmdbArrayEnumerator GetEnumerator() => new(_array, _field);

    /// <inheritdoc/>
    public bool MoveNext()
    {
        if (_ordinal + 1 >= _field.Size)
            return false;
        _ordinal++;
        _item = _ordinal == 0 ? _field.Payload : _array.Data!.Skip(_item);
        return true;
    }

    readonly IEnumerator<MmdbValue> IEnumerable<MmdbValue>.GetEnumerator() => GetEnumerator();

    readonly IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    void IEnumerator.Reset() => _ordinal = -1;

    readonly void IDisposable.Dispose() { }
}
