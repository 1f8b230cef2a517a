using System.Diagnostics.CodeAnalysis;
using System.Numerics;

namespace FastGeo.Mmdb;

// Each Get throws MmdbTypeException where its TryGet returns false.
public readonly partial struct MmdbValue
{
    /// <summary>Reads a string. Bytes that are not UTF-8 become U+FFFD.</summary>
    public bool TryGetString([NotNullWhen(true)] out string? value)
    {
        value = Field is { Kind: MmdbKind.String } field ? _data!.GetString(field) : null;
        return value is not null;
    }

    /// <summary>Reads bytes.</summary>
    public bool TryGetBytes([NotNullWhen(true)] out byte[]? value)
    {
        value = Field is { Kind: MmdbKind.Bytes } field ? _data!.GetBytes(field) : null;
        return value is not null;
    }

    /// <summary>
    /// Copies a string's UTF-8 bytes without allocating. Returns false if the value is not a string or the buffer is
    /// too small; see <see cref="Length"/>.
    /// </summary>
    public bool TryCopyString(Span<byte> utf8, out int written) => TryCopy(MmdbKind.String, utf8, out written);

    /// <summary>
    /// Copies a bytes value without allocating. Returns false if the value is of another type or the buffer is too
    /// small; see <see cref="Length"/>.
    /// </summary>
    public bool TryCopyBytes(Span<byte> destination, out int written) =>
        TryCopy(MmdbKind.Bytes, destination, out written);

    /// <summary>Whether this is a string with exactly this UTF-8 text. Allocates nothing.</summary>
    public bool ValueEquals(ReadOnlySpan<byte> utf8) =>
        Field is { Kind: MmdbKind.String } field && _data!.PayloadEquals(field, utf8);

    /// <summary>Reads a boolean.</summary>
    public bool TryGetBoolean(out bool value)
    {
        var field = Field;
        value = field is { Kind: MmdbKind.Boolean, Size: 1 };
        return field.Kind == MmdbKind.Boolean;
    }

    /// <summary>Reads a 32-bit float.</summary>
    public bool TryGetSingle(out float value)
    {
        var field = Field;
        value = field.Kind == MmdbKind.Float ? _data!.GetSingle(field) : 0;
        return field.Kind == MmdbKind.Float;
    }

    /// <summary>Reads a 32-bit or 64-bit float.</summary>
    public bool TryGetDouble(out double value)
    {
        var field = Field;
        value = field.Kind switch
        {
            MmdbKind.Double => _data!.GetDouble(field),
            MmdbKind.Float => _data!.GetSingle(field),
            _ => 0,
        };
        return field.Kind is MmdbKind.Double or MmdbKind.Float;
    }

    /// <summary>Reads an integer of any kind, if its value fits <typeparamref name="T"/>.</summary>
    public bool TryGetInteger<T>(out T value)
        where T : struct, IBinaryInteger<T>
    {
        var field = Field;
        value = default;
        return field.Kind switch
        {
            MmdbKind.UInt16 or MmdbKind.UInt32 or MmdbKind.UInt64 => Fits(_data!.GetBits(field), out value),
            MmdbKind.Int32 => Fits((int)_data!.GetBits(field), out value),
            MmdbKind.UInt128 => Fits(_data!.GetWideBits(field), out value),
            _ => false,
        };

        static bool Fits<TStored>(TStored stored, out T value)
            where TStored : IBinaryInteger<TStored>
        {
            value = T.CreateSaturating(stored);
            return TStored.CreateSaturating(value) == stored;
        }
    }

    /// <inheritdoc cref="TryGetString"/>
    /// <exception cref="MmdbTypeException">The value is absent or of another type.</exception>
    public string GetString() => TryGetString(out var value) ? value : throw WrongType(nameof(String));

    /// <inheritdoc cref="TryGetBytes"/>
    /// <exception cref="MmdbTypeException">The value is absent or of another type.</exception>
    public byte[] GetBytes() => TryGetBytes(out var value) ? value : throw WrongType(nameof(MmdbKind.Bytes));

    /// <inheritdoc cref="TryGetBoolean"/>
    /// <exception cref="MmdbTypeException">The value is absent or of another type.</exception>
    public bool GetBoolean() => TryGetBoolean(out var value) ? value : throw WrongType(nameof(Boolean));

    /// <inheritdoc cref="TryGetSingle"/>
    /// <exception cref="MmdbTypeException">The value is absent or of another type.</exception>
    public float GetSingle() => TryGetSingle(out var value) ? value : throw WrongType(nameof(MmdbKind.Float));

    /// <inheritdoc cref="TryGetDouble"/>
    /// <exception cref="MmdbTypeException">The value is absent or of another type.</exception>
    public double GetDouble() => TryGetDouble(out var value) ? value : throw WrongType(nameof(Double));

    /// <inheritdoc cref="TryGetInteger"/>
    /// <exception cref="MmdbTypeException">The value is absent, is not an integer, or does not fit.</exception>
    public T GetInteger<T>()
        where T : struct, IBinaryInteger<T> => TryGetInteger(out T value) ? value : throw WrongType(typeof(T).Name);

    private bool TryCopy(MmdbKind kind, Span<byte> destination, out int written)
    {
        var field = Field;
        written = 0;
        if (field.Kind != kind || field.Size > destination.Length)
            return false;
        _data!.CopyPayload(field, destination);
        written = (int)field.Size;
        return true;
    }
}
