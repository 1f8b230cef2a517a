using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;
using FastGeo.Mmdb.Data;
using FastGeo.Mmdb.Storage;
using MaxMind.Db;

namespace FastGeo.Mmdb.Binding;

/// <summary>Runs MaxMind.Db's object mapping on this reader's bytes.</summary>
/// <remarks>
/// MaxMind.Db's public reader decodes only by IP address, and only from its own copy of a file. So this class calls
/// MaxMind.Db's internal decoder, which is why the package is pinned to one version. Every type and member name used
/// for reflection is a constant, so that the trimmer and the AOT compiler can preserve its target. Memory safety: the
/// decoder checks each read against the length given here, and the memory is kept alive during each call.
/// </remarks>
internal sealed class MaxMindDecoder
{
    private const string BufferType = "MaxMind.Db.MemoryMapBuffer, MaxMind.Db";
    private const string DecoderType = "MaxMind.Db.Decoder, MaxMind.Db";
    private const string CreatorType = "MaxMind.Db.TypeActivatorCreator, MaxMind.Db";
    private const string ActivatorType = "MaxMind.Db.TypeActivator, MaxMind.Db";
    private const BindingFlags Members = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private readonly DataSection _data;
    private readonly IReadOnlyDictionary<string, object>? _inject;
    private readonly object _buffer = RuntimeHelpers.GetUninitializedObject(
        Type.GetType(BufferType, throwOnError: true)!
    );
    private readonly object _decoder;
    private readonly IDictionary _activatorsByType;
    private readonly Lock _copyLock = new();
    private volatile bool _hasInjected;

    public MaxMindDecoder(DataSection data, IReadOnlyDictionary<string, object>? inject)
    {
        _data = data;
        _inject = inject;
        PointAt(data.Source.Address, data.Start + data.Length);
        _decoder = NewDecoder(_buffer, data.Start, followPointers: true);
        var creator = Type.GetType(DecoderType, throwOnError: true)!
            .GetField("_typeActivatorCreator", Members)!
            .GetValue(_decoder);
        _activatorsByType = (IDictionary)
            Type.GetType(CreatorType, throwOnError: true)!.GetField("_typeConstructors", Members)!.GetValue(creator)!;
    }

    /// <summary>Whether any type decoded so far, at any depth, takes the network or an injected value.</summary>
    public bool HasInjected
    {
        get
        {
            if (_hasInjected)
                return true;

            var activatorType = Type.GetType(ActivatorType, throwOnError: true)!;
            var networks = activatorType.GetField("NetworkParameters", Members)!;
            var injected = activatorType.GetField("InjectableParameters", Members)!;
            foreach (DictionaryEntry entry in _activatorsByType)
            {
                var takesNetwork = networks.GetValue(entry.Value) is Array { Length: > 0 };
                var takesInjected = injected.GetValue(entry.Value) is Array { Length: > 0 };
                if (takesNetwork || takesInjected)
                    _hasInjected = true;
            }

            return _hasInjected;
        }
    }

    public T Decode<T>(MmdbValue value, MmdbResult? result)
        where T : class
    {
        var source = _data.Source;
        source.ThrowIfClosed();
        var offset = value.Offset;
        var network = result is { } found ? new Network(found.Address.ToIPAddress(), found.PrefixLength) : null;
        var injectables = Injectables(result);
        try
        {
            return source.Address == 0
                ? DecodeCopy<T>(offset, injectables, network)
                : Decode<T>(_decoder, _data.Start + offset, out _, injectables, network);
        }
        catch (Exception error) when (IsDecodingError(error))
        {
            // MaxMind.Db's exception does not distinguish corrupt data from a type mismatch. If the data is corrupt,
            // the verifier throws an exception that gives the position.
            new DataVerifier(_data).VerifyRecord(offset);
            throw error is InvalidDatabaseException
                ? new MmdbFormatException(_data.Start + offset, error.Message.TrimEnd('.'), error)
                : new MmdbTypeException(value.Path, $"The value does not fit {typeof(T).Name}: {error.Message}", error);
        }
        finally
        {
            GC.KeepAlive(source);
        }
    }

    private static bool IsDecodingError(Exception error) =>
        error is InvalidDatabaseException or DeserializationException
        || error is InvalidCastException or ArgumentException or OverflowException;

    // Decodes from an in-memory copy of the one value. The decoder needs a memory address, and a source that reads
    // through a file handle has none.
    private T DecodeCopy<T>(long offset, InjectableValues injectables, Network? network)
        where T : class
    {
        var copy = new InlineCopy(_data);
        copy.Visit(offset);
        var pinned = new ByteSource(MemoryBlock.Pin(copy.Bytes), 0, copy.Bytes.Length);
        lock (_copyLock)
        {
            PointAt(pinned.Address, pinned.Length);
            var decoded = Decode<T>(_decoder, 0, out _, injectables, network);
            GC.KeepAlive(pinned);
            return decoded;
        }
    }

    private void PointAt(nint start, long length)
    {
        Pointer(_buffer) = start;
        Length(_buffer) = length;
    }

    private InjectableValues Injectables(MmdbResult? result)
    {
        var values = new InjectableValues();
        foreach (var (name, value) in _inject ?? Enumerable.Empty<KeyValuePair<string, object>>())
            values.AddValue(name, value);
        if (_inject?.ContainsKey("ip_address") != true)
            values.AddValue("ip_address", result?.Address.ToString()!);
        return values;
    }

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_ptr")]
    private static extern ref nint Pointer([UnsafeAccessorType(BufferType)] object buffer);

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "<Length>k__BackingField")]
    private static extern ref long Length([UnsafeAccessorType(BufferType)] object buffer);

    [UnsafeAccessor(UnsafeAccessorKind.Constructor)]
    [return: UnsafeAccessorType(DecoderType)]
    private static extern object NewDecoder(
        [UnsafeAccessorType(BufferType)] object buffer,
        long pointerBase,
        bool followPointers
    );

    [UnsafeAccessor(UnsafeAccessorKind.Method)]
    private static extern T Decode<T>(
        [UnsafeAccessorType(DecoderType)] object decoder,
        long offset,
        out long next,
        InjectableValues? injectables,
        Network? network
    )
        where T : class;
}
