using System.Text.Json;
using System.Text.Json.Serialization;
using FastGeo.Access.Audit;
using FastGeo.Access.Tokens;
using FastGeo.Access.Usage;
using FastGeo.Formatting;

namespace FastGeo.Access;

/// <summary>JSON serialization for tokens, usage and audit events, both for display and for storage.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    RespectNullableAnnotations = true,
    Converters = [typeof(UtcSeconds)]
)]
[JsonSerializable(typeof(List<TokenReport>))]
[JsonSerializable(typeof(List<UserReport>))]
[JsonSerializable(typeof(List<AuditEvent>))]
[JsonSerializable(typeof(UsageFiles.Content))]
internal sealed partial class AccessJson : JsonSerializerContext
{
    internal sealed class UtcSeconds : JsonConverter<DateTimeOffset>
    {
        public override DateTimeOffset Read(
            ref Utf8JsonReader reader,
            Type typeToConvert,
            JsonSerializerOptions options
        ) => reader.GetDateTimeOffset();

        public override void Write(Utf8JsonWriter writer, DateTimeOffset value, JsonSerializerOptions options) =>
            writer.WriteStringValue(TimeText.Of(value));
    }
}
