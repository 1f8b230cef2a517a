using System.Diagnostics.CodeAnalysis;
using System.Net;
using FastGeo.Mmdb.Binding;
using FastGeo.Mmdb.CompilerServices;
using FastGeo.Mmdb.Data;

namespace FastGeo.Mmdb;

/// <summary>Decodes the values of one reader to <typeparamref name="T"/>. Safe to share between threads.</summary>
/// <remarks>A value that does not fit the type throws <see cref="MmdbTypeException"/>.</remarks>
public sealed class MmdbBinding<T>
{
    private readonly MmdbReader _reader;
    private readonly DataSection _data;
    private readonly StringCache _strings;
    private readonly Type _recordType;
    private readonly Func<object, T> _convert;
    private readonly IReadOnlyDictionary<string, object>? _injected;

    // A direct-mapped cache: each offset maps to one slot, and a new entry evicts the slot's previous entry.
    private readonly Entry?[] _cache;

    internal MmdbBinding(
        MmdbReader reader,
        DataSection data,
        StringCache strings,
        Type recordType,
        Func<object, T> convert,
        MmdbBindingOptions options
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegative(options.CacheSize);
        _reader = reader;
        _data = data;
        _recordType = recordType;
        _strings = strings;
        _convert = convert;
        _injected = options.Inject;
        _cache = new Entry[options.CacheSize];
    }

    // Found at first use, because a binding may be created before the generated decoders are registered.
    private MmdbDecode DecodeRecord => field ??= Decoders.For(_recordType);

    /// <summary>
    /// Looks up an address and decodes its record. Returns the default of <typeparamref name="T"/> if there is no
    /// record.
    /// </summary>
    public T? Find(IPAddress address) => TryDecode(_reader.Lookup(address), out var record) ? record : default;

    /// <inheritdoc cref="Find(IPAddress)"/>
    public T? Find(ReadOnlySpan<char> address) => TryDecode(_reader.Lookup(address), out var record) ? record : default;

    /// <summary>
    /// Decodes the record of a lookup result, injecting its address and network. Returns false if there is no record.
    /// </summary>
    public bool TryDecode(MmdbResult result, [MaybeNullWhen(false)] out T record)
    {
        record = result.Found ? Decode(result.Record, result) : default;
        return result.Found;
    }

    /// <summary>
    /// Decodes any value from this binding's reader, such as one part of a record. No address or network is injected.
    /// </summary>
    public T Decode(MmdbValue value) =>
        value.Exists
            ? Decode(value, lookup: default)
            : throw new MmdbTypeException(value.Path, $"There is no value to decode to {typeof(T).Name}.");

    /// <summary>Lists networks as <see cref="MmdbReader.Networks"/> does, with their records decoded.</summary>
    public IEnumerable<(IPNetwork Network, T Record)> Networks(IPNetwork? within = null, bool includeAliases = false) =>
        _reader.Networks(within, includeAliases).Select(each => (each.Network, Decode(each.Record, each)));

    private T Decode(in MmdbValue value, in MmdbResult lookup)
    {
        if (value.Data != _data)
            throw new ArgumentException("The value does not belong to this binding's reader.", nameof(value));
        if (_cache.Length == 0)
            return DecodeAndConvert(value, lookup, out _);

        _data.Source.ThrowIfClosed();
        var offset = lookup.Found ? lookup.Offset : value.Offset;
        ref var slot = ref _cache[SlotOf(offset)];
        if (Volatile.Read(ref slot) is { } entry && entry.Offset == offset)
            return entry.Value;

        var decoded = DecodeAndConvert(value, lookup, out var hasInjected);
        if (!hasInjected)
            Volatile.Write(ref slot, new(offset, decoded));
        return decoded;
    }

    private T DecodeAndConvert(in MmdbValue value, in MmdbResult lookup, out bool hasInjected)
    {
        _data.Prefetch(value.Position, lines: 3);
        var decoder = new MmdbDecoder(value, lookup, _strings, _injected);
        object record;
        try
        {
            record = DecodeRecord(ref decoder);
        }
        catch (Exception error) when (error is ArgumentException or InvalidCastException or OverflowException)
        {
            // The model's constructor or setter refused a value, or a dictionary refused a repeated key.
            throw decoder.Error(error.Message, error);
        }

        hasInjected = decoder.HasInjected;
        return _convert(record);
    }

    // Fibonacci hashing. A multiply and shift scales the hash to the cache size, which avoids a division.
    private int SlotOf(long offset)
    {
        var hash = (uint)offset * 0x9E3779B1;
        return (int)((hash * (ulong)_cache.Length) >> 32);
    }

    private sealed record Entry(long Offset, T Value);
}
