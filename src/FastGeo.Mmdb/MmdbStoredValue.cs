using FastGeo.Mmdb.Writing;

namespace FastGeo.Mmdb;

/// <summary>
/// A value that a <see cref="MmdbWriter"/> has already encoded. The same writer accepts it anywhere that it accepts a
/// value.
/// </summary>
public sealed class MmdbStoredValue
{
    private readonly ValuePool _pool;
    private readonly int _number;

    internal MmdbStoredValue(ValuePool pool, int number)
    {
        _pool = pool;
        _number = number;
    }

    internal int NumberIn(ValuePool pool) =>
        pool == _pool ? _number : throw new ArgumentException("The value was stored by another writer.");
}
