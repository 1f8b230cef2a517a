using System.Buffers;
using FastGeo.Mmdb.Data;

namespace FastGeo.Mmdb.Binding;

/// <summary>Copies a value in the file's own encoding, with each pointer replaced by what it points to.</summary>
internal sealed class InlineCopy(DataSection data) : ValueWalk(data)
{
    private readonly ArrayBufferWriter<byte> _bytes = new();

    public ReadOnlyMemory<byte> Bytes => _bytes.WrittenMemory;

    protected override void Open(Field container) => Scalar(container);

    protected override void Key(Field key) => Scalar(key);

    protected override void Close(Field container) { }

    protected override void Scalar(Field value)
    {
        var (code, extraBytes, extra) = value.Size switch
        {
            < 29 => (value.Size, 0, 0u),
            < 285 => (29u, 1, value.Size - 29),
            < 65821 => (30u, 2, value.Size - 285),
            _ => (31u, 3, value.Size - 65821),
        };
        _bytes.Write<byte>(
            value.Kind <= MmdbKind.Map ? [(byte)(((uint)value.Kind << 5) | code)] : [(byte)code, (byte)(value.Kind - 7)]
        );
        while (extraBytes-- > 0)
            _bytes.Write([(byte)(extra >> (8 * extraBytes))]);

        var length = (int)value.PayloadLength;
        if (length > 0)
            Data.CopyPayload(value, _bytes.GetSpan(length));
        _bytes.Advance(length);
    }
}
