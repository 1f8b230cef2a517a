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
            < SizeCode.OneByteBase => (value.Size, 0, 0u),
            < SizeCode.TwoBytesBase => (SizeCode.OneByte, 1, value.Size - SizeCode.OneByteBase),
            < SizeCode.ThreeBytesBase => (SizeCode.TwoBytes, 2, value.Size - SizeCode.TwoBytesBase),
            _ => (SizeCode.ThreeBytes, 3, value.Size - SizeCode.ThreeBytesBase),
        };

        // A type number that does not fit the control byte's three bits is stored in a second byte (an extended type).
        if (value.Kind <= MmdbKind.Map)
            _bytes.Write([(byte)(((uint)value.Kind << 5) | code)]);
        else
            _bytes.Write([(byte)code, (byte)(value.Kind - MmdbKind.Map)]);
        for (var place = extraBytes - 1; place >= 0; place--)
            _bytes.Write([(byte)(extra >> (8 * place))]);

        var length = (int)value.PayloadLength;
        if (length > 0)
            Data.CopyPayload(value, _bytes.GetSpan(length));
        _bytes.Advance(length);
    }
}
