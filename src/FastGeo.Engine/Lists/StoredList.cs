using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text.Json;
using System.Text.Json.Serialization;
using FastGeo.Addresses;
using FastGeo.Common;
using FastGeo.Databases;
using FastGeo.Files;

namespace FastGeo.Lists;

/// <summary>The downloaded copy of a list. All of its URLs are in one file, so they change together.</summary>
/// <param name="Version">The version of the file format.</param>
/// <param name="Updated">When the publisher last sent the list, or confirmed that it had not changed.</param>
/// <param name="Sources">One entry for each of the list's URLs, in their order.</param>
internal sealed record StoredList(int Version, DateTimeOffset Updated, StoredSource[] Sources)
{
    public const int CurrentVersion = 1;
    public const string Extension = ".json";

    [JsonIgnore]
    public IEnumerable<AddressRange> Networks => Sources.SelectMany(source => source.Networks);

    /// <exception cref="FailureException">The file is damaged, or cannot be read.</exception>
    public static StoredList Read(string path)
    {
        try
        {
            using var file = SharedFile.OpenRead(path);
            var list = JsonSerializer.Deserialize(file, ListsJson.Default.StoredList);
            return list is { Version: CurrentVersion } && !list.Sources.Contains(null)
                ? list
                : throw new JsonException();
        }
        catch (JsonException)
        {
            throw new FailureException(
                $"{path}: this downloaded list is damaged, or is from a later version of FastGeo."
            );
        }
        catch (Exception error) when (DatabaseFile.IsLoadError(error))
        {
            throw DatabaseFile.Failure(path, error);
        }
    }

    /// <summary>Returns null if the file is missing, damaged or cannot be read.</summary>
    public static StoredList? TryRead(string path)
    {
        try
        {
            return Read(path);
        }
        catch (FailureException)
        {
            return null;
        }
    }

    /// <summary>Replaces the file atomically. The caller must hold the file's lock.</summary>
    public void Save(string path) =>
        DurableFile.Replace(path, DurableFile.Shared, file =>
            JsonSerializer.Serialize(file, this, ListsJson.Default.StoredList)
        );
}

/// <summary>What one URL last sent.</summary>
/// <param name="ETag">The response's <c>ETag</c>, for the next conditional request.</param>
/// <param name="LastModified">The response's <c>Last-Modified</c>, for the same purpose.</param>
/// <param name="EndsInMidLine">Whether the text had no final line break.</param>
/// <param name="Networks">The public networks, in the publisher's order.</param>
internal sealed record StoredSource(
    [property: JsonPropertyName("etag")] string? ETag,
    DateTimeOffset? LastModified,
    bool EndsInMidLine,
    List<AddressRange> Networks
)
{
    /// <summary>Hashes the addresses. The order and form in which the publisher wrote them do not matter.</summary>
    public string ComputeDigest()
    {
        var hash = new XxHash128();
        Span<byte> bytes = stackalloc byte[32];
        foreach (var range in ListNetworks.Of(Networks).Ranges)
        {
            Pacer.CountItem();
            BinaryPrimitives.WriteUInt128BigEndian(bytes, range.First);
            BinaryPrimitives.WriteUInt128BigEndian(bytes[16..], range.Last);
            hash.Append(bytes);
        }

        return Convert.ToHexStringLower(hash.GetCurrentHash());
    }
}

/// <summary>Stores a range as the text that a list would have.</summary>
internal sealed class AddressRangeConverter : JsonConverter<AddressRange>
{
    public override AddressRange Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        Pacer.CountItem();
        return reader.TokenType == JsonTokenType.String && AddressRange.Parse(reader.ValueSpan, out var range) is null
            ? range
            : throw new JsonException();
    }

    public override void Write(Utf8JsonWriter writer, AddressRange value, JsonSerializerOptions options)
    {
        Pacer.CountItem();
        writer.WriteStringValue(value.ToString());
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    WriteIndented = true,
    IndentSize = 1,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    Converters = [typeof(AddressRangeConverter)]
)]
[JsonSerializable(typeof(StoredList))]
internal sealed partial class ListsJson : JsonSerializerContext;
