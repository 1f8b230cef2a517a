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
            case MmdbKind.Double when Data.GetDouble(value) is var number && double.IsFinite(number):
                json.WriteNumberValue(number);
                break;
            case MmdbKind.Float when Data.GetSingle(value) is var number && float.IsFinite(number):
                json.WriteNumberValue(number);
                break;
            case MmdbKind.Double or MmdbKind.Float:
                var notFinite = value.Kind == MmdbKind.Float ? Data.GetSingle(value) : Data.GetDouble(value);
                json.WriteStringValue(notFinite.ToString(CultureInfo.InvariantCulture));
                break;
            default:
                json.WriteNumberValue(Data.GetBits(value));
                break;
        }
    }

    private ReadOnlySpan<byte> Payload(Field field)
    {
        if (_scratch.Length < field.Size)
            _scratch = new byte[field.Size];
        Data.CopyPayload(field, _scratch);
        return _scratch.AsSpan(0, (int)field.Size);
    }
}
