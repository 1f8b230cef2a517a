using System.ComponentModel;
using System.Text.Json;
using System.Text.Json.Serialization;
using FastGeo.Addresses;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Mmdb;

namespace FastGeo;

/// <summary>Converts a <see cref="GeoRecord"/> to and from the server's summary.</summary>
/// <remarks>It is applied automatically. It is public only so that source-generated serializers can reach it.</remarks>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class GeoRecordJsonConverter : JsonConverter<GeoRecord>
{
    /// <summary>Reads a summary, which must have <c>ip</c> and <c>network</c>. Unknown fields are ignored.</summary>
    public override GeoRecord Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        using var document = JsonDocument.ParseValue(ref reader);
        try
        {
            return new(Normalize(document.RootElement));
        }
        catch (Exception error) when (error is InvalidOperationException or FormatException or KeyNotFoundException)
        {
            throw new JsonException($"The JSON is not a FastGeo summary with ip and network. {error.Message}", error);
        }
    }

    /// <summary>Writes the summary, with the writer's own escaping and indentation.</summary>
    public override void Write(Utf8JsonWriter writer, GeoRecord value, JsonSerializerOptions options)
    {
        ArgumentNullException.ThrowIfNull(value);
        using var document = JsonDocument.Parse(value.Json);
        document.WriteTo(writer);
    }

    // Writes the summary as the engine does: in the fields' order, with no spaces, nulls or false flags.
    private static byte[] Normalize(JsonElement summary)
    {
        var address = MmdbAddress.Parse(summary.GetProperty("ip").GetString());
        if (!CidrBlock.TryParse(summary.GetProperty("network").GetString() ?? "", out var network))
            throw new FormatException("The network is not a CIDR range.");

        var json = new ByteBuffer().Append($"{{\"ip\":\"{address}\",\"network\":\"{network}\"");
        foreach (var field in SummaryFields.All.Where(field => field.Merge != Merge.Address))
        {
            var isPresent = summary.TryGetProperty(field.Name, out var value);
            if (isPresent && value.ValueKind is not (JsonValueKind.Null or JsonValueKind.False))
                AppendValue(field.Kind, value, json.Append(field.JsonStart));
        }

        return json.Append('}').Span.ToArray();
    }

    private static ByteBuffer AppendValue(FieldKind kind, JsonElement value, ByteBuffer json) =>
        kind switch
        {
            FieldKind.Flag => json.Append(value.GetBoolean() ? "true" : "false"),
            FieldKind.WholeNumber => json.AppendNumber(value.GetInt64()),
            FieldKind.Coordinate => json.AppendCoordinate(FiniteNumberOf(value)),
            FieldKind.ListNames => AppendNames(value, json),
            FieldKind.Custom => AppendCustom(value, json),
            _ => json.AppendJsonString(value.GetString()!),
        };

    private static double FiniteNumberOf(JsonElement value) =>
        double.IsFinite(value.GetDouble())
            ? value.GetDouble()
            : throw new FormatException("A coordinate is too large.");

    private static ByteBuffer AppendNames(JsonElement names, ByteBuffer json)
    {
        json.Append('[');
        foreach (var (index, name) in names.EnumerateArray().Index())
            json.Append(index > 0 ? "," : "").AppendJsonString(name.ToString());
        return json.Append(']');
    }

    private static ByteBuffer AppendCustom(JsonElement custom, ByteBuffer json)
    {
        json.Append('{');
        foreach (var (index, member) in custom.EnumerateObject().Index())
        {
            json.Append(index > 0 ? "," : "")
                .AppendJsonString(member.Name)
                .Append(':')
                .AppendJsonString(member.Value.ToString());
        }

        return json.Append('}');
    }
}
