using System.Globalization;
using System.Text.Json;

namespace FastGeo.Mmdb.Data;

/// <summary>Writes a value as JSON.</summary>
internal sealed class JsonWalk(DataSection data, Utf8JsonWriter json) : ValueWalk(data)
{
    private byte[] _scratch = new byte[128];

    protected override void Open(Field container)
    {
        if (container.Kind == MmdbKind.Map)
            json.WriteStartObject();
        else
            json.WriteStartArray();
    }

    protected override void Close(Field container)
    {
        if (container.Kind == MmdbKind.Map)
            json.WriteEndObject();
        else
            json.WriteEndArray();
    }

    protected override void Key(Field key) => json.WritePropertyName(Payload(key));

    protected override void Scalar(Field value)
    {
        switch (value.Kind)
        {
            case MmdbKind.String:
                json.WriteStringValue(Payload(value));
                break;
            case MmdbKind.Bytes:
                json.WriteBase64StringValue(Payload(value));
                break;
            case MmdbKind.Boolean:
                json.WriteBooleanValue(value.Size != 0);
                break;
            case MmdbKind.Int32:
                json.WriteNumberValue((int)Data.GetBits(value));
                break;
            case MmdbKind.UInt128:
                json.WriteStringValue(Data.GetWideBits(value).ToString(CultureInfo.InvariantCulture));
                break;
            case MmdbKind.Double or MmdbKind.Float:
                WriteReal(value);
                break;
            default:
                json.WriteNumberValue(Data.GetBits(value));
                break;
        }
    }

    private void WriteReal(Field value)
    {
        var isSingle = value.Kind == MmdbKind.Float;
        var number = isSingle ? Data.GetSingle(value) : Data.GetDouble(value);
        if (!double.IsFinite(number))
            json.WriteStringValue(number.ToString(CultureInfo.InvariantCulture));
        else if (isSingle)
            json.WriteNumberValue((float)number);
        else
            json.WriteNumberValue(number);
    }

    private ReadOnlySpan<byte> Payload(Field field)
    {
        if (_scratch.Length < field.Size)
            _scratch = new byte[field.Size];
        Data.CopyPayload(field, _scratch);
        return _scratch.AsSpan(0, (int)field.Size);
    }
}
