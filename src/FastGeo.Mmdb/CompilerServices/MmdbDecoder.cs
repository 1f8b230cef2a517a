using System.ComponentModel;
using System.Runtime.CompilerServices;
using FastGeo.Mmdb.Binding;
using FastGeo.Mmdb.Data;

namespace FastGeo.Mmdb.CompilerServices;

/// <summary>Decodes the value at a decoder's position, and moves the decoder past that value.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public delegate object MmdbDecode(ref MmdbDecoder decoder);

/// <summary>
/// A forward-only cursor over one record. It is public only for the code that the source generator writes. Use
/// <see cref="MmdbReader.Bind{T}"/> instead.
/// </summary>
/// <remarks>
/// The cursor enforces the limits on a record's depth and size, so that no file can make its caller overflow the stack
/// or run for long.
/// </remarks>
[EditorBrowsable(EditorBrowsableState.Never)]
public ref partial struct MmdbDecoder
{
    // Skipped values count by their length in the file, which includes a header of up to five bytes for each.
    private const int MaxBytes = RecordCost.MaxBytes + (5 * RecordCost.MaxValues);

    // Checking the stack is slow, so it starts at a depth that real records do not reach.
    private const int UncheckedDepth = 16;

    private const int NoOrdinal = -1;

    private readonly DataSection _data;
    private readonly StringCache _strings;
    private readonly MmdbResult _lookup;
    private readonly IReadOnlyDictionary<string, object>? _injected;

    private long _position;
    private int _valuesLeft;
    private long _bytesLeft;

    // The current value is entry number _ordinal of the map or array at _container. These are only for error messages.
    private ValuePath _container;
    private int _ordinal;

    private Field _key;
    private ulong _keyHead;

    // Makes the next map or array read as an empty one, without touching the file.
    private bool _isAbsent;

    /// <param name="value">The value to decode, which must exist.</param>
    /// <param name="lookup">The lookup that found the value, or the default if there was none.</param>
    /// <param name="strings">The cache of the value's reader.</param>
    /// <param name="injected">The values for <c>[Inject]</c> members.</param>
    internal MmdbDecoder(
        in MmdbValue value,
        in MmdbResult lookup,
        StringCache strings,
        IReadOnlyDictionary<string, object>? injected
    )
    {
        _data = value.Data!;
        _position = value.Position;
        _valuesLeft = RecordCost.MaxValues;
        _bytesLeft = MaxBytes;
        _container = value.ValuePath;
        _ordinal = NoOrdinal;
        _lookup = lookup;
        _strings = strings;
        _injected = injected;
    }

    /// <summary>Whether the result depends on more than the file's bytes, so that it must not be cached.</summary>
    internal bool HasInjected { get; private set; }

    private readonly ValuePath CurrentPath
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _ordinal == NoOrdinal ? _container : _container.Into(_ordinal);
    }

    private readonly MmdbValue Current => new(_data, _position, CurrentPath);

    /// <summary>Makes a generated method the decoder of a type, in place of reflection.</summary>
    public static void Register(Type type, MmdbDecode decode) => Decoders.Register(type, decode);

    /// <summary>Starts reading a map. Call <see cref="NextKey"/> until it returns false.</summary>
    public MmdbContainer EnterMap() => Enter(MmdbKind.Map);

    /// <summary>Starts reading an array. Call <see cref="NextItem"/> until it returns false.</summary>
    public MmdbContainer EnterArray() => Enter(MmdbKind.Array);

    /// <summary>Moves to a map's next value, which the caller must read or skip. Returns false at the end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool NextKey(scoped ref MmdbContainer map)
    {
        if (!NextItem(ref map))
            return false;

        _key = _data.ReadKey(ref _position);
        _keyHead = _data.HeadOf(_key);
        return true;
    }

    /// <summary>Moves to an array's next item, which the caller must read or skip. Returns false at the end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool NextItem(scoped ref MmdbContainer array)
    {
        if (array.Visited < array.Count)
        {
            _ordinal = array.Visited++;
            return true;
        }

        if (array.AfterPointer is { } next)
            _position = next;
        _container = array.Parent;
        _ordinal = array.OrdinalInParent;
        return false;
    }

    /// <summary>Whether the key that <see cref="NextKey"/> has just passed is this one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool KeyIs(ReadOnlySpan<byte> utf8) =>
        _key.Size == utf8.Length && _keyHead == PathStep.HeadOf(utf8) && _data.RestEquals(_key, utf8);

    /// <summary>Moves past the current value without decoding it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Skip()
    {
        var next = _data.Skip(_position);
        CountBytes(next - _position);
        _position = next;
    }

    /// <summary>Moves past the current value if it is an empty array.</summary>
    internal bool TrySkipEmptyArray()
    {
        if (_isAbsent || _data.Resolve(_position) is not { Kind: MmdbKind.Array, Size: 0 })
            return false;

        Skip();
        return true;
    }

    /// <summary>Creates an exception that gives the current value's path, and then a reason.</summary>
    internal readonly MmdbTypeException Error(string reason, Exception? cause = null)
    {
        var path = Current.Path;
        return new(path, $"The value of {MmdbValue.Describe(path)} cannot be decoded. {reason}", cause);
    }

    private MmdbContainer Enter(MmdbKind kind)
    {
        var container = new MmdbContainer { Parent = _container, OrdinalInParent = _ordinal };
        if (_isAbsent)
        {
            _isAbsent = false;
            return container;
        }

        var field = _data.Resolve(_position, out var afterPointer);
        if (field.Kind != kind)
            throw WrongKind(kind, field.Kind);

        var path = CurrentPath;
        if (path.Depth >= UncheckedDepth)
            CheckDepth(path.Depth);
        _valuesLeft -= (int)field.Children;
        if (_valuesLeft < 0)
            throw RecordCost.TooLarge(_data, _position);

        _container = path;
        _position = field.Payload;
        return container with { Count = (int)field.Size, AfterPointer = afterPointer };
    }

    private readonly void CheckDepth(uint depth)
    {
        if (depth > RecordCost.MaxDepth || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw RecordCost.TooDeep(_data, _position);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void CountBytes(long count)
    {
        _bytesLeft -= count;
        if (_bytesLeft < 0)
            throw RecordCost.TooLarge(_data, _position);
    }
}
